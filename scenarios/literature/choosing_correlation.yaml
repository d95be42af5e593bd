# Which criterion finds the true correlation structure? After Pan (2001), whose QIC is mostly a
# measure of fit, and Hin and Wang (2009), whose CIC keeps only its penalty. Each fit's choice is
# its extra `chosen`, which the study's own metrics count.
name: choosing_correlation
title: How often QIC and CIC choose each working correlation
replicates: 1000

design:
  subjects: 100
  visits: 5
  covariates: {count: 2}
  intercept: 0
  coefficients: [0.5, -0.5]

vary:
  truth:
    Exchangeable: {errors.correlation: {exchangeable: 0.5}}
    AR(1): {errors.correlation: {ar1: 0.5}}
  response:
    Continuous: {}
    Binary: {family: binomial}
  subjects: [30, 100]

metrics:
  picks_independence: {mean: chosen == "independence"}
  picks_exchangeable: {mean: chosen == "exchangeable"}
  picks_ar1: {mean: chosen == "ar1"}

estimators:
  - {method: gee, correlation: [by_qic, by_cic]}
