study <- list(
  title = "A \"small\" study", replicates = 5,
  design = list(subjects = 30, visits = 3, covariates = list(count = 4), coefficients = c(1, 0.5)),
  vary = list(subjects = c(30, 60)),
  estimators = list(list(method = c("gee", "rtgee")))
)

test_that("a list gives the table and the replicates of the same study in YAML", {
  skip_if_not(has_program())
  file <- tempfile("it's ", fileext = ".yaml")
  writeLines(c("design: {subjects: 30, visits: 3, covariates: {count: 4}, coefficients: [1, 0.5]}",
               "vary: {subjects: [30, 60]}", "estimators: [{method: [gee, rtgee]}]"), file)
  expect_message(results <- run_study(study, threads = 1), "computed 20 fits")
  expect_output(print(results), "A \"small\" study")
  table <- as.data.frame(results)
  expect_equal(as.data.frame(run_study(file, replicates = 5, threads = 1, progress = FALSE)), table)
  expect_equal(as.data.frame(read_results(results$path)), table)

  fits <- subset(replicates(results, terms = "x1"), subjects == 60 & startsWith(estimator, "GEE"))
  bias <- subset(table, subjects == 60 & method == "gee" & metric == "bias" & term == "x1")
  expect_equal(mean(fits$estimate - fits$truth), bias$value)
  expect_equal(nrow(replicates(results, "fits")), 20)
})

test_that("the program's complaints are errors", {
  skip_if_not(has_program())
  expect_error(run_study(study, set = list(design.visitz = 2), progress = FALSE), "visitz")
  expect_error(run_study("no-such-study.yaml", progress = FALSE), "no-such-study")
})

test_that("without the program, the error says how to get it", {
  before <- options(geesim.program = tempfile())
  on.exit(options(before))
  expect_error(run_study(study), "cmake --install")
})
