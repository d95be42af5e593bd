# The design of Table 3 with true AR(1) errors. It has no published values to compare with.
base: paper/table3
name: table3_ar1
title: Heavy-tailed AR(1) errors, 300 covariates

design:
  errors: {correlation: {ar1: 0.7}}
