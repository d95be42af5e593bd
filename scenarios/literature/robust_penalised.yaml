# Do robust scores under a penalty behave as the oracle does, as the subjects grow in number? After
# Fan, Qin and Zhu (2012), who penalise a robust GEE, and Lv, Yang and Guo (2015), who put a bounded
# exponential score under a smooth threshold. The oracle is the ordinary GEE of the true terms.
name: robust_penalised
title: Robust scores under SCAD and the smooth threshold
replicates: 200

design:
  subjects: 50
  visits: 5
  covariates: {count: 10, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {correlation: {exchangeable: 0.5}}

vary:
  responses:
    Clean: {}
    Contaminated: {contamination: {target: response, fraction: 10%, add: {law: normal, sd: 10}}}
  subjects: [25, 100, 400]

reference: {method: oracle}

estimators:
  - {method: [rsgee, ersgee], selector: [scad, smooth_threshold]}
  - {method: oracle}
