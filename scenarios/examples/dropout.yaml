# When does dropout bias a GEE? Compare the bias and the coverage of the intercept.
# GEEs are consistent if subjects leave completely at random, but need not be if those with high
# responses leave. The right working correlation makes up for much of that.
name: dropout
title: When does dropout bias the estimates?
replicates: 200

design:
  subjects: 200
  visits: 6
  covariates:
    count: 10
    over_time: {ar1: 0.5}
    columns: {x1: {law: binary, over_time: constant}}   # a treatment
  intercept: -0.5
  coefficients: [1, 0.5]
  errors: {correlation: {exchangeable: 0.7}}

vary:
  absence:
    None: {}
    Missed visits: {missed_visits: 30%}
    Random dropout: {dropout: 15%}
    High responders leave: {dropout: {rate: 15%, slope: 1}}

estimators:
  - method: [sgee, rtgee]
    correlation: [independence, exchangeable]
