# How does a lasso that ignores outliers and correlation compare with RTGEE?
name: lasso
title: The lasso against RTGEE
replicates: 100

design:
  subjects: 100
  visits: 5
  covariates: {count: 20, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {law: normal, correlation: {exchangeable: 0.7}}
  contamination:
    - {target: response, fraction: 0, add: {law: normal, mean: 10}}

vary:
  contamination.1.fraction: [0, 0.1]

estimators:
  - {method: lasso, correlation: independence, lambda: [0.05, 0.1]}
  - {method: lasso, correlation: independence, lambda: 0.1, options: {alpha: 0.5}}
  - {method: rtgee, correlation: exchangeable}
