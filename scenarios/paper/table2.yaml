# Table 2 of Fu, Li and Wang, "Robust approach for variable selection with high dimensional
# longitudinal data analysis".
name: table2
title: Heavy-tailed errors, unbalanced visits, a diverging number of covariates
published: {table: 2}
seed: 1
replicates: 100

design:
  subjects: 200
  visits: {uniform: [2, 5]}
  covariates:
    count: "floor(4 * n^0.4) - 5"
    correlation: {ar1: 0.5}
  coefficients: {cycle: [0.7, 0.7, -0.4], count: "floor(p / 5)"}
  errors: {law: student_t, df: 3, correlation: {exchangeable: 0.7}}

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
