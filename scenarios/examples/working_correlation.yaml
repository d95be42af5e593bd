# What does a wrong working correlation cost? Compare AMSE and coverage down each cell.
# The covariates change from visit to visit, which is where modelling the correlation pays most.
name: working_correlation
title: What does a wrong working correlation cost?
replicates: 200

design:
  subjects: 100
  visits: 6
  covariates: {count: 20, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {law: student_t, df: 5}

vary:
  truth:
    Independent: {}
    Exchangeable: {errors.correlation: {exchangeable: 0.7}}
    AR(1): {errors.correlation: {ar1: 0.7}}
    1-dependent: {errors.correlation: {m_dependent: [0.5]}}

estimators:
  - method: rtgee
    correlation: [independence, exchangeable, ar1, unstructured]
