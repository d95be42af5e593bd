trial <- make_trial()
plain <- fit_gee(score ~ arm * factor(week) + age, trial, patient, week, method = "gee")
sparse <- fit_gee(score ~ arm * week + age + marker + site, trial, patient, week)

test_that("intervals are those of the t law", {
  table <- coef(summary(plain))
  reach <- qt(0.95, table[, "df"]) * sqrt(diag(vcov(plain)))
  expect_equal(confint(plain, level = 0.9),
               cbind(`5 %` = coef(plain) - reach, `95 %` = coef(plain) + reach))
  expect_equal(rownames(confint(plain, "age")), "age")
  expect_error(confint(plain, level = 95), "between 0 and 1")
})

test_that("predictions have glm()'s values, and errors from the covariance", {
  formula <- events ~ arm + poly(age, 2) + site
  ours <- fit_gee(formula, trial, patient, week, poisson, offset = log(days), method = "gee",
                  correlation = "independence")
  theirs <- glm(formula, poisson, trial, offset = log(days))
  new <- data.frame(arm = "drug", age = c(40, NA, 60), site = "west", days = 1:3)
  made <- predict(ours, new, "response", se.fit = TRUE)
  expect_equal(made$fit, predict(theirs, new, "response"), tolerance = 1e-6)
  x <- model.matrix(theirs)
  expect_equal(predict(ours, se.fit = TRUE)$se.fit, sqrt(rowSums(x %*% vcov(ours) * x)))
  expect_equal(made$se.fit, predict(ours, new, se.fit = TRUE)$se.fit * made$fit)
  expect_equal(predict(ours, new, "response", interval = "confidence"),
               exp(predict(ours, new, interval = "confidence")))
  expect_error(predict(ours, transform(new, site = "south")), "new level")
})

test_that("a dropped term is 0, with no standard error", {
  expect_equal(coef(sparse)[["marker"]], 0)
  expect_true(all(is.na(vcov(sparse)["marker", ]), is.na(confint(sparse, "marker"))))
  expect_false(anyNA(vcov(sparse, complete = FALSE)))
  expect_true(is.na(anova(sparse)["site", "Pr(>Wald)"]))
  expect_false(anyNA(predict(sparse, trial, se.fit = TRUE)$se.fit))
  expect_output(print(sparse), "Not selected: marker, sitenorth, sitewest")
  expect_output(print(summary(sparse)), "selection")
})

test_that("debiased inference gives every term an interval, and predicts as it fitted", {
  debiased <- update(sparse, inference = "debiased")
  expect_false(anyNA(confint(debiased)))
  expect_false(debiased$selected[["marker"]])
  expect_equal(rowMeans(confint(debiased)), coef(debiased))
  expect_equal(sqrt(diag(vcov(debiased))), coef(summary(debiased))[, "Std. Error"])
  expect_equal(predict(debiased), fitted(debiased))
})

test_that("anova() tests terms whatever the reference, and nested fits", {
  other <- update(plain, . ~ arm * relevel(factor(week), "8") + age)
  expect_equal(anova(other)$Wald, anova(plain)$Wald, tolerance = 1e-6)
  nested <- anova(update(plain, . ~ . - arm:factor(week)), plain)
  expect_equal(unlist(nested), unlist(anova(plain)["arm:factor(week)", ]))
  b <- coef(plain)[6:7]
  expect_equal(nested$Wald, sum(b * solve(vcov(plain)[6:7, 6:7], b)))
  expect_equal(anova(plain, update(plain, . ~ arm * week + age))$Df, 2)
  expect_error(anova(plain, update(plain, . ~ marker)), "within the other")
  expect_error(anova(plain, update(plain, . ~ arm, subset = age > 45)), "same rows")
})

test_that("a fit can be saved, and plotted", {
  expect_equal(anova(unserialize(serialize(plain, NULL))), anova(plain))
  folder <- tempfile()
  dir.create(folder)
  pdf(file.path(folder, "%d.pdf"), onefile = FALSE)
  plot(sparse, main = "A title of one's own")
  dev.off()
  expect_length(dir(folder), 3)
})

test_that("emmeans gives the means that it gives for geepack", {
  skip_if_not_installed("emmeans")
  skip_if_not_installed("geepack")
  formula <- events ~ arm * factor(week) + age + offset(log(days))
  ours <- fit_gee(formula, trial, patient, week, poisson, method = "gee",
                  correlation = "independence", covariance = "sandwich")
  theirs <- geepack::geeglm(formula, poisson, trial, id = patient)
  means <- function(fit) emmeans::emmeans(fit, ~ arm | week, type = "response")
  expect_equal(summary(means(ours))[c("rate", "SE")], summary(means(theirs))[c("rate", "SE")],
               tolerance = 1e-5, ignore_attr = TRUE)
  expect_equal(summary(pairs(means(ours)))$SE, summary(pairs(means(theirs)))$SE, tolerance = 1e-5)
  joint <- emmeans::joint_tests(plain)
  tests <- anova(plain)[c("arm", "factor(week)", "age", "arm:factor(week)"), ]
  expect_equal(joint$F.ratio, tests$Wald / tests$Df, tolerance = 1e-3)
})

test_that("emmeans gives a contrast of a dropped term no standard error", {
  skip_if_not_installed("emmeans")
  means <- emmeans::emmeans(sparse, ~ site)
  expect_true(all(summary(means)$SE > 0))
  expect_true(all(is.na(summary(pairs(means))$SE)))
  expect_true(all(is.na(summary(emmeans::contrast(means, "eff"))$SE)))
  expect_true(is.na(summary(emmeans::emtrends(sparse, ~ 1, "marker"))$SE))
})

test_that("broom's tables agree with the fit", {
  skip_if_not_installed("broom")
  tidied <- broom::tidy(sparse, conf.int = TRUE, exponentiate = TRUE)
  expect_equal(tidied$conf.low, unname(exp(confint(sparse)[, 1])))
  expect_equal(broom::glance(sparse)$n.clusters, 60)
  trial$score[3] <- NA
  augmented <- broom::augment(update(plain, data = trial, na.action = na.exclude))
  expect_equal(augmented$.fitted + augmented$.resid, trial$score[-3])
  expect_equal(augmented$patient, trial$patient[-3])
  expect_equal(broom::augment(plain, newdata = trial[1:2, ])$.fitted, unname(fitted(plain)[1:2]))
})

test_that("mice pools fits by Rubin's rules", {
  skip_if_not_installed("mice")
  trial$age[seq(1, 180, 7)] <- NA
  imputed <- mice::mice(trial[c("patient", "week", "arm", "age", "score")], 3, maxit = 2,
                        printFlag = FALSE, seed = 1)
  fits <- with(imputed, fit_gee(score ~ arm * week + age, subject = patient, time = week,
                                method = "gee"))
  pooled <- summary(mice::pool(fits))
  estimates <- sapply(fits$analyses, coef)
  within <- rowMeans(sapply(fits$analyses, function(fit) diag(vcov(fit))))
  expect_equal(pooled$estimate, unname(rowMeans(estimates)))
  expect_equal(pooled$std.error^2, unname(within + 4 / 3 * apply(estimates, 1, var)))
  expect_true(all(pooled$df < 60))
})
