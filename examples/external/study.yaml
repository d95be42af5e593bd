# Do geepack and statsmodels give the answers of the built-in GEE?
# It needs R with geepack, and a python3 with statsmodels.
#
#     geesim run examples/external/study.yaml --allow-external
name: external
title: Three implementations of GEE
replicates: 20

design:
  subjects: 50
  visits: 5
  covariates: {count: 5, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {law: student_t, df: 3, correlation: {exchangeable: 0.7}}

estimators:
  - {method: gee, correlation: exchangeable, covariance: sandwich}
  - {method: geepack, correlation: exchangeable, command: [Rscript, geepack.R]}
  - {method: statsmodels, correlation: exchangeable, command: [python3, statsmodels_gee.py]}
