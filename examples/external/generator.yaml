# Which working correlation suits errors that wander? draw.R draws the data. It needs R.
#
#     geesim run examples/external/generator.yaml --allow-external
name: generator
title: A trial with a random walk in its errors
replicates: 200

design:
  subjects: 60
  visits: 6
  covariates:
    columns:
      arm: {levels: [placebo, drug]}
  terms: arm * time
  intercept: 1
  coefficients: {terms: {time: -0.2, "arm=drug:time": 0.3}}
  generator: {command: [Rscript, draw.R]}

vary:
  generator.options.step: [0.5, 1]

estimators:
  - {method: gee, correlation: [independence, exchangeable, ar1]}
