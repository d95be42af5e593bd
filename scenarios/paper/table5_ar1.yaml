# The design of Table 5 with true AR(1) errors. It has no published values to compare with.
base: paper/table5
name: table5_ar1
title: Normal AR(1) errors, unbalanced visits, a diverging number of covariates

design:
  errors: {correlation: {ar1: 0.7}}
