# Prints, as CSV, every metric of the two tables of `geesim export`, from formulas written out.
# Those of a term are from Table 6 of Morris, White and Crowther (2019), which rsimsum follows.
# `mcse` is the error that assumes no law, and `normal_mcse` theirs where it assumes the normal one.
arguments <- commandArgs(TRUE)
terms <- read.csv(arguments[1])
fits <- read.csv(arguments[2])
reference <- arguments[3]

measure <- function(metric, value, mcse, n, normal_mcse = NA) {
  data.frame(metric, value, mcse, replicates = n, normal_mcse)
}
mean_of <- function(metric, x, discrete = FALSE) {
  n <- length(x)
  mcse <- sqrt(sum((x - mean(x))^2) / (n * (n - 1)))
  measure(metric, mean(x), if (discrete && mcse == 0) 1 / (n + 1) else mcse, n)
}
share_of <- function(metric, hit) {
  n <- length(hit)
  p <- mean(hit)
  measure(metric, p, if (p %in% 0:1) 1 / (n + 1) else sqrt(p * (1 - p) / n), n)
}
# The delta method for a function of the means of some columns, by central differences.
delta_mcse <- function(f, columns) {
  at <- colMeans(columns)
  slope <- sapply(seq_along(at), function(k) {
    step <- replace(0 * at, k, 1e-5 * at[k])
    (f(at + step) - f(at - step)) / (2 * step[k])
  })
  sqrt(drop(slope %*% cov(columns) %*% slope) / nrow(columns))
}

of_standard_errors <- function(d) {
  n <- nrow(d)
  if (n < 2) return(NULL)
  reach <- qt(0.975, d$df) * d$se
  model_se <- sqrt(mean(d$se^2))
  ratio <- model_se / sd(d$estimate)
  squares <- (d$estimate - mean(d$estimate))^2
  ratio_of <- function(m) sqrt(m[1] / (m[2] + var(d$estimate) - mean(squares)))
  first_order <- delta_mcse(ratio_of, cbind(d$se^2, squares))
  rbind(
    measure("model_se", model_se, sqrt(var(d$se^2) / (4 * n * model_se^2)), n),
    measure("se_error", ratio - 1, sqrt(first_order^2 + ratio^2 / (2 * n * (n - 1))), n,
            ratio * sqrt(var(d$se^2) / (4 * n * model_se^4) + 1 / (2 * (n - 1)))),
    share_of("be_coverage", abs(d$estimate - mean(d$estimate)) <= reach),
    mean_of("interval_length", 2 * reach)
  )
}

of_term <- function(d) {
  n <- nrow(d)
  error <- d$estimate - d$truth
  kept <- d$estimate != 0
  p_value <- function(null) 2 * pt(-abs(d$estimate - null) / d$se, d$df)
  s <- sd(error)
  fourth <- mean((error - mean(error))^4)
  pairs <- merge(d, terms[terms$estimator == reference & terms$status == "converged", ],
                 by = c("cell", "replicate", "term"))
  squares <- scale(pairs[c("estimate.y", "estimate.x")], scale = FALSE)^2
  varies <- all(colMeans(squares) > 0)
  cbind(d[1, c("cell", "estimator", "term")], row.names = NULL, rbind(
    mean_of("bias", error),
    if (d$truth[1] != 0) mean_of("relative_bias", error / d$truth),
    mean_of("mse", error^2),
    if (s > 0) {
      measure("sd", s, sqrt((fourth - s^4 * (n - 3) / (n - 1)) / n) / (2 * s), n,
              s / sqrt(2 * (n - 1)))
    },
    if (varies) {
      measure("relative_precision", var(pairs$estimate.y) / var(pairs$estimate.x) - 1,
              delta_mcse(function(m) m[1] / m[2], squares), nrow(pairs))
    },
    share_of("coverage", ifelse(kept, p_value(d$truth) >= 0.05, d$truth == 0)),
    share_of("rejection", kept & p_value(0) < 0.05),
    share_of("selected", kept),
    of_standard_errors(d[kept, ])
  ))
}

of_fits <- function(d) {
  key <- factor(d$replicate)
  right <- tapply(d$estimate != 0 & d$truth != 0, key, sum)
  wrong <- tapply(d$estimate != 0 & d$truth == 0, key, sum)
  effects <- tapply(d$truth != 0, key, sum)
  pairs <- merge(fits[fits$cell == d$cell[1] & fits$estimator == d$estimator[1], ],
                 fits[fits$estimator == reference, ], by = c("cell", "replicate"))
  errors <- na.omit(pairs[c("squared_error.y", "squared_error.x")])
  cbind(d[1, c("cell", "estimator")], term = "", row.names = NULL, rbind(
    mean_of("tpr", right / effects, TRUE),
    mean_of("fdr", wrong / pmax(right + wrong, 1), TRUE),
    mean_of("model_size", right + wrong, TRUE),
    share_of("underfit", right < effects),
    share_of("overfit", right == effects & wrong > 0),
    measure("relative_efficiency", mean(errors[[1]]) / mean(errors[[2]]),
            delta_mcse(function(m) m[1] / m[2], errors), nrow(errors))
  ))
}

converged <- terms[terms$status == "converged", ]
covariates <- converged[converged$term != "intercept", ]
measured <- converged[converged$truth != 0 | converged$term %in% arguments[-(1:3)], ]
rows <- c(lapply(split(measured, measured[c("cell", "estimator", "term")], drop = TRUE), of_term),
          lapply(split(covariates, covariates[c("cell", "estimator")], drop = TRUE), of_fits))
write.csv(do.call(rbind, rows), row.names = FALSE, na = "")
