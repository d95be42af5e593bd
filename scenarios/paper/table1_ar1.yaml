# The design of Table 1 with true AR(1) errors. It has no published values to compare with.
base: paper/table1
name: table1_ar1
title: Heavy-tailed AR(1) errors, 20 covariates

design:
  errors: {correlation: {ar1: 0.7}}
