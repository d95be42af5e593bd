# How many subjects does a two-arm trial need? The question is in the term arm=drug:time, the
# difference of the slopes. The share of replicates in which its test rejects is the type I error
# where the drug has no effect, and the power where it has one.
name: trial
title: Power and type I error of a two-arm trial with dropout
replicates: 1000

design:
  subjects: 100
  visits: {times: [0, 2, 4, 8, 12], jitter: 0.5}    # weeks
  dropout: 8%                                       # before each later visit
  covariates:
    columns:
      arm: {levels: [placebo, drug], balanced: true}
      age: {law: normal, mean: 50, sd: 10, over_time: constant}
  terms: arm * time + age
  intercept: 20
  coefficients: {terms: {time: -0.2, age: 0.05}}
  random_effects: {intercept: 3, time: 0.2, correlation: 0.3}
  errors: {sd: 2}

vary:
  drug:
    No effect: {}
    Small: {coefficients.terms: {"arm=drug:time": 0.1}}
    Medium: {coefficients.terms: {"arm=drug:time": 0.2}}
    Large: {coefficients.terms: {"arm=drug:time": 0.3}}
  subjects: [30, 60, 120, 200]

report: ["arm=drug:time"]
reference: {method: gee}

estimators:
  - {method: gee, correlation: exchangeable}
  - {method: rtgee, correlation: exchangeable, lambda: 0, label: RTGEE}   # robust, with every term
