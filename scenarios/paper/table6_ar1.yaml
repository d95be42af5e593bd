# The design of Table 6 with true AR(1) errors. It has no published values to compare with.
base: paper/table6
name: table6_ar1
title: Normal AR(1) errors, 300 covariates

design:
  errors: {correlation: {ar1: 0.7}}
