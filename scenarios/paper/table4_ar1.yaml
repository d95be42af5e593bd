# The design of Table 4 with true AR(1) errors. It has no published values to compare with.
base: paper/table4
name: table4_ar1
title: Normal AR(1) errors, 20 covariates

design:
  errors: {correlation: {ar1: 0.7}}
