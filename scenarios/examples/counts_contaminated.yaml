# Which methods withstand wrong counts: spikes, a slipped digit, or events that went unrecorded?
base: examples/counts
name: counts_contaminated
title: Which methods withstand wrong counts?

vary:
  dispersion: none
  outliers:
    Spikes:
      contamination: [{target: response, fraction: 10%, add: 30}]
    Slipped digit:
      contamination: [{target: response, fraction: 5%, multiply: 10}]
    False zeros:
      contamination: [{target: response, fraction: 10%, replace: 0}]
