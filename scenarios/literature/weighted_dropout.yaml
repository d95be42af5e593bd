# Do inverse probability weights remove the bias that dropout gives a GEE? After Robins, Rotnitzky
# and Zhao (1995), and Preisser, Lohman and Rathouz (2002). Subjects whose last response was high
# are the more likely to leave, so the responses are missing at random, but not completely so.
name: weighted_dropout
title: Plain and weighted GEE when dropout follows the last response
replicates: 1000

design:
  subjects: 400
  visits: {times: [0, 1, 2, 3]}
  covariates:
    columns:
      arm: {levels: [placebo, drug], balanced: true}
  terms: arm * time
  coefficients: {terms: {time: 0.1, "arm=drug:time": -0.2}}
  errors: {correlation: {ar1: 0.7}}
  dropout: {logit: '-2 + 0.7 * previous(y) + 0.4 * (arm == "drug")'}

vary:
  response:
    Continuous: {}
    Binary: {family: binomial}

report: [time, "arm=drug:time"]

estimators:
  - {method: gee, correlation: [independence, exchangeable]}
  - {method: gee, correlation: independence, dropout_model: previous(y) + arm, label: Weighted GEE}
  - {method: gee, correlation: independence, dropout_model: arm, label: Wrong weights}
