# How do the lasso and the elastic net compare with RTGEE? It needs R with glmnet.
#
#     geesim run examples/external/glmnet.yaml --allow-external
name: glmnet
title: The elastic net against RTGEE
replicates: 50

design:
  subjects: 50
  visits: 5
  covariates: {count: 20, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {law: student_t, df: 3, correlation: {exchangeable: 0.7}}

estimators:
  - {method: rtgee, correlation: independence}
  - {method: enet, correlation: independence, command: [Rscript, glmnet.R], options: {alpha: [0.5, 1]}}
