# Writes data sets into the folder that is its argument, and prints as JSON what geepack estimates
# from them with formulas, totals, weights and other reference levels.
library(geepack)
library(splines)
setwd(commandArgs(trailingOnly = TRUE)[1])
set.seed(1)

data(respiratory, dietox)
respiratory$status <- ifelse(respiratory$outcome == 1, "good", "poor")
respiratory$patient <- with(respiratory, 1000 * center + id)
respiratory <- respiratory[order(respiratory$patient, respiratory$visit), ]
write.csv(respiratory[names(respiratory) != "patient"], "respiratory.csv", row.names = FALSE)
write.csv(dietox, "dietox.csv", row.names = FALSE)

litters <- data.frame(id = rep(1:60, each = 4), t = 1:4, x = rnorm(240),
                      n = sample(3:20, 240, TRUE), w = rexp(240) + 0.2,
                      days = sample(5:60, 240, TRUE))
level <- rep(rnorm(60, sd = 0.4), each = 4)
litters <- transform(litters, s = rbinom(240, n, plogis(0.5 * x + level)),
                     y = x + level + rnorm(240) / sqrt(w),
                     events = rpois(240, days * exp(0.3 * x + level - 2)))
write.csv(litters, "litters.csv", row.names = FALSE)

last_test <- function(model) {
  if (model$corstr != "fixed") unname(unlist(tail(as.data.frame(anova(model)), 1)))
}

summarise <- function(model) {
  list(estimate = unname(coef(model)), se = unname(sqrt(diag(vcov(model)))),
       p_value = coef(summary(model))[[4]], last_test = last_test(model))
}
control <- geese.control(epsilon = 1e-10)

# geepack's own correlation comes from residuals that are not scaled by their weights. Here it is
# given that of the scaled ones, as geesim estimates it.
with_weighted_correlation <- function(formula, family, weights) {
  alpha <- 0
  for (step in 1:8) {
    model <- do.call(geeglm, list(formula, family, litters, weights = weights, id = litters$id,
                                  corstr = "fixed", zcor = rep(alpha, 60 * 6), control = control))
    mu <- fitted(model)
    e <- matrix((model$y - mu) * sqrt(model$prior.weights / family()$variance(mu)), 4)
    alpha <- mean(colSums(e)^2 - colSums(e^2)) / 12 / mean(e^2)
  }
  model
}

respiratory$drug <- relevel(respiratory$treat, "P")
fits <- list(
  centres = geeglm(outcome ~ factor(center) + drug * baseline + age + factor(visit), binomial,
                   respiratory, id = patient, corstr = "exchangeable", control = control),
  events = geeglm(outcome ~ treat + sex, binomial("probit"), respiratory, id = patient,
                  control = control),
  growth = geeglm(log(Weight) ~ sqrt(Start) + Cu * ns(Time, df = 3), gaussian, dietox, id = Pig,
                  corstr = "exchangeable", control = control),
  trials = geeglm(cbind(s, n - s) ~ x + t, binomial, litters, id = id, control = control),
  weights = geeglm(y ~ x + t, gaussian, litters, id = id, weights = w, control = control),
  exposure = geeglm(events ~ x + t + offset(log(days)), poisson, litters, id = id,
                    corstr = "exchangeable", control = control),
  correlated_trials = with_weighted_correlation(cbind(s, n - s) ~ x + t, binomial, rep(1, 240)),
  correlated_weights = with_weighted_correlation(y ~ x + t, gaussian, litters$w)
)
cat(jsonlite::toJSON(lapply(fits, summarise), digits = NA))
