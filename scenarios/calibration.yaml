# Where can the defaults be trusted? Each level is a design that is awkward in one way, and is
# labelled "Group: design". bench/calibration.py turns the result into docs/calibration.md.
name: calibration
title: The defaults on awkward designs
replicates: 2000

design:
  subjects: 100
  visits: 5
  covariates: {count: 10, correlation: {ar1: 0.5}}
  intercept: 1
  coefficients: [0.7, 0.7, -0.4]
  errors: {correlation: {exchangeable: 0.5}}

definitions:
  - &ar1 {estimators: {correlation: ar1}}
  - &unstructured {estimators: {correlation: unstructured}}
  - &fixed {covariates.over_time: constant}
  - &treated {coefficients: [1, 0.7, -0.4], covariates.columns: {x1: {law: binary, over_time: constant}}}
  - &binary {family: binomial, subjects: 200, intercept: 0, coefficients: [0.8, 0.8, -0.6]}
  - &counts {family: poisson, coefficients: [0.4, 0.4, -0.3]}
  - &trial
    subjects: 80
    visits: {times: [0, 2, 4, 8, 12]}
    covariates: {count: 5, columns: {arm: {levels: [placebo, drug], balanced: true}}}
    terms: arm * time + .
    coefficients: {terms: {arm=drug: 0.2, time: -0.2, "arm=drug:time": 0.3}}
    estimators: {keep: "arm * time"}
  - &clusters
    visits: {sizes: {law: gamma, mean: 20, sd: 14}}
    covariates: {count: 3, columns: {arm: {levels: [placebo, drug], balanced: true}}}
    coefficients: {terms: {x1: 0.7, arm=drug: 0.2}}
    errors.correlation: {exchangeable: 0.05}
    estimators: {keep: arm}

vary:
  case:
    "Sizes: 100 subjects, 5 visits": {}
    "Sizes: 20 subjects": {subjects: 20}
    "Sizes: 20 subjects, coefficients of 100": {subjects: 20, coefficients: [100, 100, -100]}
    "Sizes: errors of sd 0.001": {errors.sd: 0.001}
    "Sizes: 200 covariates, 30 subjects": {subjects: 30, covariates.count: 200}
    "Sizes: 5 series of 100": {<<: *ar1, subjects: 5, visits: 100, errors.correlation: {ar1: 0.8}}
    "Sizes: 10 series of 50": {<<: *ar1, subjects: 10, visits: 50, errors.correlation: {ar1: 0.8}}
    "Sizes: no effects": {coefficients: []}
    "Sizes: graded effects, 0.5 to 0.05": {coefficients: [0.5, 0.4, 0.3, 0.2, 0.1, 0.05]}

    "Schedules: 1 or 2 visits": {subjects: 200, visits: {uniform: [1, 2]}}
    "Schedules: two subjects with 30 visits, 38 with 3": {subjects: 40, visits: {sizes: [30, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3]}, errors.correlation: independence}
    "Schedules: 1 to 200 visits": {subjects: 30, visits: {sizes: [1, 2, 3, 5, 5, 8, 10, 10, 20, 20, 30, 30, 50, 50, 200]}}
    "Schedules: 20 to 60 days apart, AR(1)": {<<: *ar1, subjects: 40, visits: {count: 5, gaps: {law: uniform, min: 20, max: 60}, round: 1}, errors: {correlation: {ar1: 0.5}, lag: 40}}
    "Schedules: clumped days, independent, AR(1)": {<<: *ar1, subjects: 40, visits: {count: 5, gaps: {law: exponential, mean: 30}, round: 1}, errors.correlation: independence}
    "Schedules: clumped times, exchangeable, AR(1)": {<<: *ar1, visits: {count: 5, gaps: {law: gamma, mean: 1, sd: 2}}}
    "Schedules: 40% of the visits missed": {missed_visits: 40%}
    "Schedules: random dropout": {dropout: 20%}
    "Schedules: high responders leave": {dropout: {rate: 10%, slope: 1}}

    "Correlation: 0.95": {subjects: 50, errors.correlation: {exchangeable: 0.95}}
    "Correlation: 0.995": {subjects: 50, errors.correlation: {exchangeable: 0.995}}
    "Correlation: 0.99, AR(1)": {<<: *ar1, subjects: 50, errors.correlation: {exchangeable: 0.99}}
    "Correlation: 0.97 and a treatment": {<<: *treated, errors.correlation: {exchangeable: 0.97}}
    "Correlation: -0.2": {errors.correlation: {exchangeable: -0.2}}
    "Correlation: 1-dependent": {errors.correlation: {m_dependent: 0.4}, estimators: {correlation: m_dependent}}
    "Correlation: unstructured, 5 visits": {<<: *unstructured}
    "Correlation: unstructured, 15 visits, 20 subjects": {<<: *unstructured, subjects: 20, visits: 15, errors.correlation: {ar1: 0.8}}

    "Covariates: fixed, 10 subjects, no effects": {<<: *fixed, subjects: 10, coefficients: []}
    "Covariates: fixed, 20 subjects, no effects": {<<: *fixed, subjects: 20, coefficients: []}
    "Covariates: 20 fixed, 30 subjects, no effects": {<<: *fixed, subjects: 30, covariates.count: 20, coefficients: []}
    "Covariates: fixed, 200 subjects": {<<: *fixed, subjects: 200}
    "Covariates: log-normal": {covariates: {law: lognormal, sigma: 1.5}}
    "Covariates: x1 log-normal and fixed": {subjects: 200, covariates.columns: {x1: {law: lognormal, sigma: 1.5, over_time: constant}}}
    "Covariates: t with 3 df": {covariates: {law: student_t, df: 3}}
    "Covariates: x1 is 1 in 3%": {coefficients: [2, 0.7, -0.4], covariates.columns: {x1: {law: binary, probability: 0.03}}}
    "Covariates: correlated at 0.9": {covariates.correlation: {ar1: 0.9}}
    "Covariates: a factor with no effect": {covariates.columns: {site: {levels: [a, b, c, d, e], over_time: constant}}}
    "Covariates: a factor with a rare level": {covariates.columns: {site: {levels: [a, b, c], shares: [0.6, 0.35, 0.05]}}, coefficients: {terms: {x1: 0.7, site=b: 0.6, site=c: -1}}}

    "Errors: t with 3 df": {errors: {law: student_t, df: 3}}
    "Errors: Cauchy": {errors.law: cauchy}
    "Errors: variance 0.1 + x1^2": {errors.variance: 0.1 + x1^2}
    "Errors: variance rising with time": {errors.variance: time^2 / 10}
    "Errors: log-normal": {errors.law: lognormal}
    "Errors: log-normal, variance exp(x10)": {errors: {law: lognormal, variance: exp(x10)}}

    "Outliers: 10% shifted by 10": {contamination: {target: response, fraction: 10%, add: {mean: 10}}}
    "Outliers: 25% shifted by 5": {contamination: {target: response, fraction: 25%, add: {mean: 5}}}
    "Outliers: 30% shifted by 5": {contamination: {target: response, fraction: 30%, add: {mean: 5}}}
    "Outliers: 40% shifted by 50": {contamination: {target: response, fraction: 40%, add: 50}}
    "Outliers: 10% of the subjects shifted by 10": {contamination: {target: response, fraction: 10%, unit: subjects, add: 10}}
    "Outliers: 5% of x1 shifted by 10": {contamination: {target: x1, fraction: 5%, add: 10}}
    "Outliers: 5% of x1 shifted by 3": {contamination: {target: x1, fraction: 5%, add: 3}}
    "Outliers: 2% of a log-normal x1 times 100": {covariates: {law: lognormal, sigma: 1.5}, contamination: {target: x1, fraction: 2%, multiply: 100}}

    "Binary: moderate effects": {<<: *binary}
    "Binary: 50 subjects": {<<: *binary, subjects: 50, coefficients: [1.5, 1]}
    "Binary: probit": {<<: *binary, link: probit, coefficients: [0.5, 0.5, -0.4]}
    "Binary: rare events": {<<: *binary, intercept: -4, coefficients: [1, 1]}
    "Binary: 5% exposed, odds ratio 20": {<<: *binary, subjects: 100, intercept: -3, coefficients: [3], covariates.columns: {x1: {law: binary, probability: 0.05}}}
    "Binary: a random intercept of sd 2": {<<: *binary, errors: none, random_effects: {intercept: 2}}
    "Binary: 3% flipped": {<<: *binary, contamination: {target: response, fraction: 3%, flip: true}}

    "Counts: Poisson": {<<: *counts}
    "Counts: mean 0.1": {<<: *counts, intercept: -2.3, coefficients: [0.8, 0.8, -0.6]}
    "Counts: dispersion 5, mean 0.4": {<<: *counts, subjects: 200, dispersion: 5, intercept: -1, coefficients: [0.6, 0.6]}
    "Counts: a random intercept of sd 0.5": {<<: *counts, errors: none, intercept: 2, random_effects: {intercept: 0.5}}
    "Counts: an offset and skewed covariates": {<<: *counts, intercept: -1, offset: {sd: 1.3}, covariates: {law: lognormal, sigma: 0.7}, coefficients: [0.3]}
    "Counts: 5% times 10": {<<: *counts, contamination: {target: response, fraction: 5%, multiply: 10}}
    "Counts: gamma responses instead": {<<: *counts, family: gamma, dispersion: 0.5}

    "Trials: 80 subjects": {<<: *trial}
    "Trials: 20 subjects": {<<: *trial, subjects: 20}
    "Trials: jitter and dropout": {<<: *trial, visits.jitter: 0.5, dropout: 10%}
    "Trials: random slopes": {<<: *trial, random_effects: {intercept: 1, time: 0.2, correlation: 0.3}}
    "Trials: random slopes, AR(1)": {<<: *trial, random_effects: {intercept: 1, time: 0.2}, estimators.correlation: ar1}
    "Trials: binary, correlated at 0.3": {<<: *trial, subjects: 150, family: binomial, intercept: 0, coefficients: {terms: {arm=drug: 0.2, time: -0.08, "arm=drug:time": 0.1}}, errors: {correlation: {exchangeable: 0.3}, correlation_scale: response}}
    "Trials: 10 unequal clusters": {<<: *clusters, subjects: 10}
    "Trials: 30 unequal clusters": {<<: *clusters, subjects: 30}
    "Trials: 20 unequal clusters, binary": {<<: *clusters, subjects: 20, family: binomial, intercept: -1}

reference: {method: oracle}

estimators:
  - method: [rtgee, sgee, oracle]
