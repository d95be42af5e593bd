# Which standard error keeps a test at its level when the clusters are few? After Mancl and DeRouen
# (2001), Kauermann and Carroll (2001), Fay and Graubard (2001), and Morel, Bokossa and Neerchal
# (2003), whose corrections are corrected, kc, fg and mbn. The arms do not differ, so rejection is
# the type I error.
name: small_samples
title: Type I error of the sandwich and its corrections, with few clusters
replicates: 2000

design:
  subjects: 10
  visits: {sizes: [5, 10, 15, 20, 10]}
  covariates:
    columns:
      arm: {levels: [control, treated], balanced: true}
      x: {law: normal}
  terms: arm + x
  coefficients: {terms: {x: 0.3}}
  errors: {correlation: {exchangeable: 0.2}}

vary:
  response:
    Continuous: {}
    Binary: {family: binomial}
  subjects: [10, 20, 40]

report: ["arm=treated"]

estimators:
  - {method: gee, covariance: [model, sandwich, corrected, kc, fg, mbn], df: [normal, subjects]}
