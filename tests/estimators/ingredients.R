# Dense versions of the formulas in docs/ingredients.md. The tests source this file.

# Subject by subject: X, the standardised A^(-1/2) D, and the Pearson residuals.
subject_parts <- function(data, x, beta, family) {
  eta <- drop(x %*% beta)
  mu <- family$linkinv(eta)
  root <- sqrt(family$variance(mu))
  lapply(split(seq_len(nrow(data)), data$id), function(rows) {
    list(rows = rows, d = (x * family$mu.eta(eta) / root)[rows, , drop = FALSE],
         e = ((data$y - mu) / root)[rows])
  })
}

total <- function(values) Reduce(`+`, values)

exchangeable <- function(alpha) function(rows) alpha + (1 - alpha) * diag(length(rows))

symmetric_power <- function(a, power) {
  parts <- eigen(a, symmetric = TRUE)
  parts$vectors %*% (parts$values^power * t(parts$vectors))
}

# Every covariance, from the subjects' m by m matrices. `correlation` gives R for some rows.
dense_covariances <- function(data, x, beta, family, correlation) {
  parts <- lapply(subject_parts(data, x, beta, family), function(one) {
    whiten <- symmetric_power(correlation(one$rows), -0.5)
    list(d = whiten %*% one$d, e = whiten %*% one$e, squares = sum(one$e^2))
  })
  n <- length(parts)
  p <- ncol(x)
  phi <- if (family$family == "binomial") 1 else sum(sapply(parts, `[[`, "squares")) / nrow(x)
  bread <- solve(total(lapply(parts, function(one) crossprod(one$d))))
  sandwich <- function(score) bread %*% tcrossprod(sapply(parts, score)) %*% bread
  by_power <- function(power) {
    sandwich(function(one) {
      rest <- diag(nrow(one$d)) - one$d %*% bread %*% t(one$d)
      crossprod(one$d, symmetric_power(rest, power) %*% one$e)
    })
  }
  fg <- sandwich(function(one) {
    crossprod(one$d, one$e) / sqrt(1 - pmin(0.75, diag(crossprod(one$d) %*% bread)))
  })
  inflated <- (nrow(x) - 1) / (nrow(x) - p) * n / (n - 1) * by_power(0)
  effect <- max(1, sum(diag(solve(phi * bread, inflated))) / p)
  list(model = phi * bread, sandwich = by_power(0), kc = by_power(-0.5), fg = fg,
       mbn = inflated + min(0.5, p / (n - p)) * effect * phi * bread)
}

# Solves the GEE whose inverse working correlation is `inverse` of a subject's rows, and gives the
# subjects' influences.
dense_gee <- function(data, x, family, inverse) {
  beta <- glm.fit(x, data$y, family = family)$coefficients
  for (step in 1:15) {
    parts <- subject_parts(data, x, beta, family)
    scores <- t(sapply(parts, function(one) t(one$d) %*% inverse(one$rows) %*% one$e))
    bread <- solve(total(lapply(parts, function(one) t(one$d) %*% inverse(one$rows) %*% one$d)))
    beta <- beta + drop(bread %*% colSums(scores))
  }
  list(estimate = unname(beta), influence = scores %*% bread)
}

# L' W L, where L is lower triangular and L' L is the inverse of R.
weighted_inverse <- function(correlation, weight) {
  function(rows) {
    whiten <- solve(t(chol(correlation(rows))))
    t(whiten) %*% (weight[rows] * whiten)
  }
}

# Qu, Lindsay and Li's estimator, with the basis matrices I and `second` of a subject's rows.
plain_qif <- function(data, x, family, second) {
  beta <- glm.fit(x, data$y, family = family)$coefficients
  for (step in 1:40) {
    parts <- subject_parts(data, x, beta, family)
    extend <- function(one, v) rbind(t(one$d) %*% v, t(one$d) %*% second(one$rows) %*% v)
    moments <- sapply(parts, function(one) extend(one, one$e))
    slope <- total(lapply(parts, function(one) extend(one, one$d)))
    weight <- MASS::ginv(tcrossprod(moments), 1e-12)
    covariance <- solve(t(slope) %*% weight %*% slope)
    g <- rowSums(moments)
    beta <- beta + drop(covariance %*% t(slope) %*% weight %*% g)
  }
  list(estimate = unname(beta), se = unname(sqrt(diag(covariance))), q = drop(g %*% weight %*% g))
}
