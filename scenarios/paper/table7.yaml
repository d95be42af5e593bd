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
  - &common {tuning: paper, start: least_squares, keep: time}
  - &robust {<<: *common, leverage: "off", lambda: 0.003}
  - &sgee {<<: *common, method: sgee, label: SGEE}
  - &rsgee {<<: *robust, method: rsgee, label: RSGEE}
  - &ersgee {<<: *robust, method: ersgee, label: ERSGEE}
  - &rtgee {<<: *robust, method: rtgee, label: RTGEE}

estimators:
  - {<<: *sgee, correlation: exchangeable, lambda: 0.00205}
  - {<<: *sgee, correlation: [ar1, unstructured], lag: visit, lambda: 0.0025}
  - {<<: *rsgee, correlation: [exchangeable, ar1, unstructured], lag: visit, constant: 1.345}
  - {<<: *ersgee, correlation: [exchangeable, ar1], lag: visit, constant: 4}
  - {<<: *ersgee, correlation: unstructured, constant: 22.4744}
  - {<<: *rtgee, correlation: [exchangeable, ar1], lag: visit, constant: 4.6851}
  - {<<: *rtgee, correlation: unstructured, constant: 7.0414}
