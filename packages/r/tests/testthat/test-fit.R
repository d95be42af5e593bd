trial <- make_trial()

test_that("plain fits have geepack's coefficients and covariance", {
  skip_if_not_installed("geepack")
  models <- list(list(score ~ arm * factor(week) + splines::ns(age, 2), gaussian()),
                 list(events ~ arm * week + offset(log(days)), poisson()),
                 list(better ~ arm * week + site, binomial("probit")),
                 list(score ~ 0 + arm + poly(week, 2), Gamma("log")))
  for (model in models) for (correlation in c("independence", "exchangeable")) {
    ours <- fit_gee(model[[1]], trial, patient, week, model[[2]], method = "gee",
                    correlation = correlation, covariance = "sandwich")
    theirs <- geepack::geeglm(model[[1]], model[[2]], transform(trial, site = factor(site)),
                              id = patient, corstr = correlation,
                              control = geepack::geese.control(epsilon = 1e-10))
    # The two estimate the correlation with different degrees of freedom.
    tolerance <- if (correlation == "independence") 1e-5 else 5e-3
    expect_equal(coef(ours), coef(theirs), tolerance = tolerance)
    expect_equal(vcov(ours), vcov(theirs), tolerance = tolerance)
  }
})

test_that("the numbers are those of the program", {
  skip_if_not(has_program())
  trial$score[c(5, 41, 42, seq(60, 180, 12))] <- c(60, rep(NA, 13))
  file <- tempfile(fileext = ".csv")
  write.csv(trial, file, row.names = FALSE)
  formula <- "score ~ arm * factor(week) + age + marker + site"
  for (options in list(list(time = "week"), list(correlation = "ar1"),
                       list(time = "week", method = "rsgee", keep = "site", weights = "days"),
                       list(time = "week", method = "sgee", tuning = "predict"),
                       list(time = "week", method = "gee", sampling_weights = "days"),
                       list(time = "week", method = "gee", dropout_model = "previous(y) + days"))) {
    arguments <- c(list(formula, trial, "patient", compare = FALSE), options)
    ours <- suppressMessages(do.call(fit_gee, arguments))
    theirs <- do.call(program_frame, c(
      list("fit", file, formula = formula, subject = "patient", reference = "arm=placebo",
           format = "csv"),
      options
    ))
    expect_equal(ours$table[c("estimate", "se", "df", "p_value")],
                 as.list(theirs[c("estimate", "se", "df", "p_value")]), tolerance = 1e-8)
  }
})

test_that("rows may be in any order", {
  trial$score[7] <- 80
  shuffled <- trial[sample(nrow(trial)), ]
  fit <- fit_gee(score ~ arm * week + age, trial, patient, week, correlation = "ar1",
                 compare = FALSE)
  other <- update(fit, data = shuffled)
  expect_equal(coef(other), coef(fit))
  expect_equal(fitted(other)[rownames(trial)], fitted(fit))
  expect_equal(weights(other)[["7"]], 0)
})

test_that("subset, na.action, weights, totals and contrasts work as for glm()", {
  trial$age[c(2, 9)] <- NA
  trial$size <- 1 + trial$week / 80
  ours <- fit_gee(cbind(events, days - events) ~ site + age, trial, patient, week, binomial,
                  weights = size, subset = site != "north", na.action = na.exclude,
                  contrasts = list(site = "contr.sum"), method = "gee",
                  correlation = "independence")
  theirs <- glm(cbind(events, days - events) ~ site + age, binomial, trial, weights = size,
                subset = site != "north", na.action = na.exclude,
                contrasts = list(site = "contr.sum"))
  expect_equal(coef(ours), coef(theirs), tolerance = 1e-6)
  expect_equal(fitted(ours), fitted(theirs), tolerance = 1e-6)
  expect_equal(predict(ours), predict(theirs), tolerance = 1e-6)
  expect_equal(residuals(ours, "pearson"), residuals(theirs, "pearson"), tolerance = 1e-6)
  expect_equal(nobs(ours), nobs(theirs))
})

test_that("columns may be named, quoted, dated or taken from the environment", {
  expected <- coef(fit_gee(score ~ arm * week, trial, patient, week, correlation = "ar1"))
  trial$date <- as.Date("2020-01-01") + 7 * trial$week
  trial$visit <- factor(trial$week, labels = c("start", "middle", "end"))
  trial$label <- factor(paste("week", 2 * trial$week)) # Its levels have 16 before 8.
  trial$within <- (trial$patient - 1) %/% 3
  column <- "patient"
  for (fit in list(fit_gee(score ~ arm * week, trial, column, "date", correlation = "ar1"),
                   suppressMessages(fit_gee(score ~ arm * week, trial, c("site", "within"), visit,
                                            correlation = "ar1")),
                   fit_gee(score ~ arm * week, trial, patient, label, correlation = "ar1"),
                   with(trial, fit_gee(score ~ arm * week, subject = paste0("p", patient),
                                       time = week, correlation = "ar1")))) {
    expect_equal(coef(fit), expected, tolerance = 1e-6)
  }
})

test_that("a dot leaves out the subject and the time, and `link` overrides the family's", {
  fit <- fit_gee(score ~ ., trial[c("score", "patient", "week", "age")], patient, week, Gamma,
                 link = "log", method = "gee")
  expect_named(coef(fit), c("(Intercept)", "age"))
  expect_named(coef(update(fit, . ~ . + week)), c("(Intercept)", "age", "week"))
  expect_equal(family(fit)$link, "log")
})

test_that("keep takes a formula, columns, terms or variables", {
  kept <- function(keep) {
    formula <- score ~ age + (arm + site) * factor(week) + marker
    names(which(suppressMessages(fit_gee(formula, trial, patient, week, keep = keep))$selected))
  }
  expect_false(any(c("marker", "sitewest") %in% kept(NULL)))
  expect_true("sitewest:factor(week)8" %in% kept(~ factor(week) * site))
  expect_true(all(c("marker", "sitenorth", "sitewest") %in% kept(c("marker", "site"))))
  expect_true("factor(week)4" %in% kept("week"))
  expect_error(kept(~ days), "'days' is no term")
})

test_that("bad input is an error that names the cause", {
  fit <- function(formula = score ~ arm, data = trial, ...) fit_gee(formula, data, patient, ...)
  expect_error(fit(data = trial[0, ]), "no rows")
  expect_error(fit(data = 1:3), "must be a data frame")
  expect_error(fit(data = transform(trial, score = NA)), "no row is left")
  expect_error(fit(site ~ arm), "'site' must be one column of numbers")
  expect_error(fit(score ~ log(week)), "'log\\(week\\)' is -inf in row 1")
  expect_error(fit(score ~ week + I(2 * week)), "'I\\(2 \\* week\\)' is a multiple of 'week'")
  expect_error(fit(score ~ 0), "no intercept and no covariate")
  expect_error(fit(family = poisson), "is not a count")
  expect_error(fit(corelation = "ar1"), "did you mean 'correlation'")
  expect_error(fit(lambda = c(1, 2)), "one value")
  expect_error(fit(lambda = NA), "text or a number")
  expect_error(fit(data = transform(trial, score = 1)), "nothing to fit")
  expect_error(fit_gee(score ~ arm, trial), "'subject'")
  expect_error(fit_gee(score ~ arm, trial, patient, arm), "same time")
  expect_error(fit_gee(events ~ arm, transform(trial, events = replace(events, 9, -1)), patient,
                       family = poisson, subset = week > 0), "data:9: column 'events'")
})

test_that("notes are messages, and doubts are warnings", {
  expect_message(fit_gee(score ~ age, trial, patient, correlation = "ar1"), "no time column")
  expect_warning(fit_gee(score ~ age, trial, patient, method = "gee", lambda = 1), "ignores")
  spoilt <- transform(trial, score = score + 50 * (seq_along(score) %% 10 == 0))
  expect_warning(fit_gee(score ~ age, spoilt, patient, week), "plain GEE disagree")
  expect_silent(fit_gee(score ~ age, trial, patient, week, method = "gee"))
  outcome <- tryCatch(fit_gee(I(age > 50) ~ age, trial, patient, family = binomial, method = "gee"),
                      warning = conditionMessage, error = conditionMessage)
  expect_match(outcome, "not estimates|cannot be fitted")
})

test_that("R can interrupt a fit, and go on", {
  wide <- make_trial(1500)
  wide$x <- matrix(rnorm(nrow(wide) * 300), nrow(wide))
  design <- core_design(model.matrix(~ x, wide), terms(~ x))
  columns <- list(core_column("score", wide$score), core_column("patient", wide$patient))
  settings <- c(response = "score", subject = "patient", tuning = "predict")
  # R looks for a time limit where it looks for Ctrl-C.
  expect_error({
    setTimeLimit(elapsed = 0.01, transient = TRUE)
    core_fit(columns, integer(), design, settings, TRUE)
  }, "time limit")
  setTimeLimit()
  expect_true(fit_gee(score ~ age, trial, patient, method = "gee")$converged)
})
