# Does the SCAD-penalised GEE find the true terms, and what does the working correlation add? After
# Wang, Zhou and Qu (2012), with λ from cross-validation and no refit, as they tune it. Beside it is
# the default pgee, which chooses λ by the extended BIC and refits the terms that it keeps.
name: penalised_gee
title: The penalised GEE, tuned by cross-validation
replicates: 100

design:
  subjects: 200
  visits: 4
  covariates: {count: 50, correlation: {ar1: 0.5}}
  coefficients: [2, 3, 1.5, 2]

vary:
  truth:
    Exchangeable 0.5: {errors.correlation: {exchangeable: 0.5}}
    Exchangeable 0.8: {errors.correlation: {exchangeable: 0.8}}

estimators:
  - {method: pgee, criterion: cv, correlation: [independence, exchangeable]}
  - {method: [pgee, gee, oracle], correlation: exchangeable}
