# Does overdispersion spoil selection for counts, and what does robustness cost on clean ones?
name: counts
title: Correlated counts, with and without overdispersion
replicates: 100

design:
  family: poisson
  subjects: 100
  visits: 5
  covariates: {count: 20, correlation: {ar1: 0.5}}
  intercept: 1
  coefficients: [0.35, 0.35, -0.2]
  offset: {law: uniform, min: -0.5, max: 0.5}   # the logarithm of each row's exposure
  errors: {correlation: {exchangeable: 0.5}}

vary:
  dispersion: [1, 3]

estimators:
  - method: [sgee, rsgee, ersgee, rtgee]
    correlation: exchangeable
