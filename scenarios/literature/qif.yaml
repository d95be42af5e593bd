# What do quadratic inference functions gain over a GEE? After Qu, Lindsay and Li (2000). They
# combine the scores of a structure's basis matrices in the best way. With many subjects they equal
# the GEE under the true exchangeable structure, and beat it where that structure is wrong.
name: qif
title: Quadratic inference functions and GEE under right and wrong working correlations
replicates: 1000

design:
  subjects: 500
  visits: 10
  covariates: {count: 2, mean: 0.1 * time, over_time: {ar1: 0.9}}
  coefficients: [1, 1]

vary:
  truth:
    Exchangeable: {errors.correlation: {exchangeable: 0.7}}
    AR(1): {errors.correlation: {ar1: 0.7}}
  subjects: [50, 500]

reference: {method: gee}

estimators:
  - {method: [gee, qif], correlation: [exchangeable, ar1]}
