# How precise is a stepped wedge trial, and does its test hold its level? After Hussey and Hughes
# (2007), whose clusters are exchangeable, and Li, Turner and Preisser (2018), whose correlation is
# weaker across periods and who follow a cohort. The exchangeable model's own standard error is too
# small where the truth is nested.
name: stepped_wedge
title: A stepped wedge trial under exchangeable and nested correlations
replicates: 1000

design:
  subjects: 24
  visits: {periods: 4, members: 15}
  covariates:
    columns:
      treated: {sequences: stepped_wedge}
  terms: treated + factor(time)
  coefficients: {terms: {treated: 0.3, time=2: 0.1, time=3: 0.2, time=4: 0.3}}
  errors: {correlation_scale: response}

vary:
  clusters:
    Exchangeable: {errors.correlation: {exchangeable: 0.05}}
    Nested: {errors.correlation: {nested: {period: 0.08, cluster: 0.04}}}
    Cohort:
      visits.cohort: true
      errors.correlation: {nested: {period: 0.08, cluster: 0.04, member: 0.3}}
  response:
    Continuous: {}
    Binary: {family: binomial}

report: [treated]

estimators:
  - {method: gee, correlation: [exchangeable, nested], covariance: [model, corrected]}
