# Writes invented panels, and prints what emmeans and clubSandwich make of them, as lines of a
# name and its numbers.
suppressPackageStartupMessages({
  library(geepack)
  library(emmeans)
  library(clubSandwich)
})
set.seed(1)
show <- function(name, ...) cat(name, "|", sprintf("%.15g", c(...)), "\n")

trial <- expand.grid(t = c(0, 4, 12), id = 1:60)
trial$arm <- factor(c("a", "b", "c")[trial$id %% 3 + 1])
trial$sex <- factor(sample(c("f", "m"), 60, replace = TRUE)[trial$id])
trial$y <- as.numeric(trial$arm) * trial$t / 20 + rnorm(60)[trial$id] + rnorm(180)
trial$count <- rpois(180, exp(trial$y / 3))
trial <- trial[-sample(180, 25), ]
write.csv(trial, "trial.csv", row.names = FALSE)
trial$visit <- factor(trial$t)

for (response in c("y", "count")) {
  fit <- geeglm(reformulate("arm * t", response), id = id, data = trial,
                family = if (response == "y") gaussian else poisson)
  means <- emmeans(fit, ~ arm, at = list(t = 12))
  last <- summary(contrast(means, list(c(-1, 1, 0), c(-1, 0.5, 0.5))), df = Inf)
  show(paste("contrasts", response), last$estimate, last$SE, last$p.value)
  show(paste("vcov", response), vcov(fit))
}
for (terms in c("arm * visit", "arm * t", "arm * visit * sex")) {
  grid <- ref_grid(geeglm(reformulate(terms, "y"), id = id, data = trial), cov.reduce = meanint)
  effects <- attr(joint_tests(grid), "est.fcns")
  for (term in names(effects)) {
    estimate <- effects[[term]] %*% grid@bhat
    variance <- effects[[term]] %*% grid@V %*% t(effects[[term]])
    show(paste(terms, term), nrow(estimate), t(estimate) %*% solve(variance, estimate))
  }
}

for (sizes in list(c(5, 5, 5, 5), c(12, 6, 5, 7))) {
  sites <- expand.grid(t = 1:3, id = seq_len(sum(sizes)))
  sites$site <- rep(letters[1:4], sizes)[sites$id]
  sites$y <- rnorm(sum(sizes))[sites$id] + rnorm(nrow(sites))
  write.csv(sites, sprintf("sites%d.csv", sum(sizes)), row.names = FALSE)
  test <- Wald_test(lm(y ~ site, sites), constrain_zero(2:4), vcov = "CR2", cluster = sites$id,
                    test = "HTZ")
  show(paste("sites", sum(sizes)), test$df_denom, test$p_val)
}
