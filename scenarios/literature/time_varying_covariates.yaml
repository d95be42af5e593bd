# When does a working correlation bias a GEE? After Pepe and Anderson (1994). Unless the working
# correlation is independence, the mean given a visit's covariates must also be the mean given those
# of all visits. Here it is not: the response carries over from the visit before, and the estimators
# fit x alone. In every cell the mean given x is still 0.5 x. In the last, x follows the previous
# response; the errors are independent there, so the fitted correlations are near 0 and do no harm.
name: time_varying_covariates
title: The bias of a working correlation when covariates change over time
replicates: 1000

design:
  subjects: 200
  visits: 5
  covariates:
    columns:
      x: {law: normal}
      last_response: {mean: previous(y), sd: 0}
      last_x: {mean: previous(x), sd: 0}
  terms: x + last_response + last_x
  coefficients: {terms: {x: 0.5}}

vary:
  carry_over:
    None: {errors.correlation: {exchangeable: 0.5}}
    Of the response: {coefficients.terms: {last_response: 0.5}}
    Of the covariate: {coefficients.terms: {last_x: 0.5}, errors.correlation: {exchangeable: 0.5}}
    Of the response into x: {covariates.columns.x.mean: 0.5 * previous(y)}

report: [x]

estimators:
  - {method: gee, terms: x, correlation: [independence, exchangeable, ar1]}
