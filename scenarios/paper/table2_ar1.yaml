# The design of Table 2 with true AR(1) errors. It has no published values to compare with.
base: paper/table2
name: table2_ar1
title: Heavy-tailed AR(1) errors, unbalanced visits, a diverging number of covariates

design:
  errors: {correlation: {ar1: 0.7}}
