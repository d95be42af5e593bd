# Which outlying covariates do harm, and do leverage weights help?
# A good leverage point follows the model. A bad one is misrecorded after its response arose.
name: leverage
title: Which leverage points do harm, and do weights help?
replicates: 100

definitions:
  shift: &shift {target: x1, fraction: 10%, add: {law: normal, mean: 10, sd: 1}}

design:
  subjects: 100
  visits: 5
  covariates: {count: 20, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {correlation: {exchangeable: 0.5}}

vary:
  points:
    None: {}
    Good:
      contamination: [{<<: *shift, stage: before_response}]
    Bad:
      contamination: [*shift]
    Bad, with outlying y:
      contamination: [*shift, {target: response, same_rows: true, add: -10}]
    Bad, whole subjects:
      contamination: [{<<: *shift, unit: subjects}]

estimators:
  - method: sgee
  - method: [rsgee, rtgee]
    leverage: [auto, "off"]
