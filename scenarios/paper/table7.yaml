# Fu, Li and Wang's Table 7: which transcription factors regulate yeast genes in the G1 stage?
#
# The paper does not give its settings. These were inferred from its table, whose selections are
# exactly the largest least-squares coefficients.
name: table7
title: "Table 7: the yeast cell cycle"
published: {table: 7}

data:
  file: data/yeastG1.csv
  variable: GEESIM_YEAST
  source: |
    The yeast data come with the R package PGEE. To export them, in R:
      install.packages("PGEE")
      data(yeastG1, package = "PGEE")
      dir.create("data")
      write.csv(yeastG1, "data/yeastG1.csv", row.names = FALSE)
  response: y
  subject: id
  time: time
  cv: loo

definitions:
  - &common {tuning: paper, start: least_squares, leverage: "off", lag: visit, keep: time}
  - &sgee {<<: *common, method: sgee, label: SGEE}
  - &rsgee {<<: *common, method: rsgee, label: RSGEE, lambda: 0.003}
  - &ersgee {<<: *common, method: ersgee, label: ERSGEE, lambda: 0.003}
  - &rtgee {<<: *common, method: rtgee, label: RTGEE, lambda: 0.003}

estimators:
  - {<<: *sgee, correlation: exchangeable, lambda: 0.00205}
  - {<<: *sgee, correlation: [ar1, unstructured], lambda: 0.0025}
  - {<<: *rsgee, correlation: [exchangeable, ar1, unstructured], constant: 1.345}
  - {<<: *ersgee, correlation: [exchangeable, ar1], constant: 4}
  - {<<: *ersgee, correlation: unstructured, constant: 22.4744}
  - {<<: *rtgee, correlation: [exchangeable, ar1], constant: 4.6851}
  - {<<: *rtgee, correlation: unstructured, constant: 7.0414}
