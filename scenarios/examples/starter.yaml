# A geesim study. 'geesim check' describes it and estimates its run time, 'geesim run' runs it, and
# 'geesim list' shows the laws and the estimators.
title: Do outliers spoil variable selection?
seed: 1
replicates: 100                     # data sets in each cell
# until: {metric: cf, mcse: 0.01}   # or run each cell to a precision

design:
  subjects: 100                     # n
  visits: 5                         # or {uniform: [2, 5]}
  # missed_visits: 10%
  # dropout: 5%                     # at each visit
  covariates:
    count: 20                       # p; any number may be an expression, such as "floor(n / 5)"
    correlation: {ar1: 0.5}         # or independence, exchangeable, m_dependent, matrix
    # over_time: {ar1: 0.8}         # or constant
    # columns: {x1: {law: binary, over_time: constant}}
  coefficients: [0.7, 0.7, -0.4]    # the rest are 0
  # intercept: 1
  # family: poisson                 # or binomial; the errors then take only a correlation
  errors:
    law: normal                     # or student_t with df: 3, laplace, skew_normal, ...
    correlation: {exchangeable: 0.5}
    # variance: 1 + x1^2

vary:                               # factors are crossed; each combination is a cell
  subjects: [50, 100]               # a key of the design with its values, or
  outliers:                         # a name with labelled changes to the design
    None: {}
    One in ten:
      contamination:
        - {target: response, fraction: 10%, add: {law: normal, mean: 10, sd: 1}}
# exclude:
#   - {subjects: 50, outliers: None}

estimators:                         # lists within an entry are crossed
  - method: [sgee, rtgee]
    correlation: [independence, exchangeable]
  # - {method: mine, command: [Rscript, mine.R]}   # your own; run with --allow-external
