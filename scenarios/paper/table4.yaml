# Table 4 of Fu, Li and Wang, "Robust approach for variable selection with high dimensional
# longitudinal data analysis".
name: table4
title: Normal errors, 20 covariates
published: {table: 4}
seed: 1
replicates: 100

design:
  subjects: 100
  visits: 10
  covariates:
    count: 20
    correlation: {ar1: 0.5}
  coefficients: [0.7, 0.7, -0.4]
  errors: {law: normal, correlation: {exchangeable: 0.7}}

vary:
  case:
    Case 1: {}
    Case 2:
      contamination:
        - {target: response, fraction: 0.2, add: {law: normal, mean: 10, sd: 1}}
    Case 3:
      contamination:
        - {target: response, fraction: 0.2, add: {law: normal, mean: 10, sd: 1}}
        - {target: x1, fraction: 0.1, add: {law: student_t, df: 3}, stage: before_response}

estimators:
  - method: [sgee, rsgee, ersgee, rtgee]
    correlation: [exchangeable, ar1, unstructured]
    tuning: paper
