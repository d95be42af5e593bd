# How much do misclassified outcomes harm selection for a binary response?
name: binary
title: How much do misclassified binary outcomes harm selection?
replicates: 100

design:
  family: binomial
  subjects: 200
  visits: 5
  covariates: {count: 10, correlation: {ar1: 0.5}}
  intercept: -0.5
  coefficients: [1.2, 1.2, -0.8]
  errors: {correlation: {exchangeable: 0.5}}

vary:
  outcomes:
    Correct: {}
    5% flipped:
      contamination: [{target: response, fraction: 5%, flip: true}]

estimators:
  - method: [sgee, rsgee, rtgee]
    correlation: exchangeable
