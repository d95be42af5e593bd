# With few clusters the plain sandwich is too small, and its test rejects too often. Does the
# corrected one hold its level? The arm has no effect, so every rejection of arm=treated is a type I
# error. A "subject" is a cluster here, and its "visits" are its members.
name: cluster_trial
title: Type I error in a cluster-randomised trial with unequal clusters
replicates: 2000

design:
  subjects: 20
  visits: {sizes: {law: gamma, mean: 30, sd: 20}}
  covariates:
    columns:
      arm: {levels: [control, treated], balanced: true}
  intercept: -1
  coefficients: []
  errors: {correlation: {exchangeable: 0.05}, correlation_scale: response}

vary:
  family: [gaussian, binomial]
  subjects: [10, 14, 20, 30, 40]

report: [arm=treated]

estimators:
  - {method: gee, covariance: sandwich, label: Plain sandwich}
  - {method: gee, covariance: corrected, label: Corrected}
