# What share of gross outliers in the response does each method withstand?
# Look for the fraction at which a method's CF collapses and its AMSE jumps.
name: breakdown
title: At what share of outliers does each method break down?
replicates: 100

design:
  subjects: 100
  visits: 5
  covariates: {count: 20, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {correlation: {exchangeable: 0.5}}
  contamination:
    - {target: response, fraction: 0, add: {law: normal, mean: 50, sd: 5}}

vary:
  fraction:
    0: {}
    0.05: {contamination.1.fraction: 0.05}
    0.1: {contamination.1.fraction: 0.1}
    0.2: {contamination.1.fraction: 0.2}
    0.3: {contamination.1.fraction: 0.3}
    0.4: {contamination.1.fraction: 0.4}
    0.5: {contamination.1.fraction: 0.5}

estimators:
  - method: [sgee, rsgee, ersgee, rtgee]
    correlation: exchangeable
