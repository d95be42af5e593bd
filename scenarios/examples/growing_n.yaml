# How many subjects does it take to do as well as an oracle that knows the true covariates?
# The number of covariates grows with n, and so does the number that matter.
name: growing_n
title: How many subjects does it take to match the oracle?
replicates: 100

design:
  visits: {uniform: [2, 5]}
  covariates: {count: "floor(4 * n^0.4) - 5", correlation: {ar1: 0.5}}
  coefficients: {cycle: [0.4, 0.4, -0.2], count: "floor(p / 4)"}
  errors: {law: student_t, df: 3, correlation: {exchangeable: 0.5}}

vary:
  subjects: [50, 100, 200, 400, 800]

estimators:
  - method: [sgee, pgee, rtgee, oracle]
    correlation: exchangeable
