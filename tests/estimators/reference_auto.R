# The default estimator in plain R, written from docs/method.md and docs/tuning.md alone.
# It has no safeguard and no structured term, and takes the start and the bad leverage points as
# given. The data have the columns id, time, y and numeric covariates, sorted by id and time.
# Usage: Rscript reference_auto.R DATA.csv REQUEST.json

scores <- list(
  sgee = list(psi = function(u, k) u, slope = function(u, k) 1 + 0 * u),
  rsgee = list(psi = function(u, k) pmin(pmax(u, -k), k),
               slope = function(u, k) 1 * (abs(u) <= k),
               listed = 1.345, gentle = 5 * 1.345),
  ersgee = list(psi = function(u, k) u * exp(-u^2 / k),
                slope = function(u, k) (1 - 2 * u^2 / k) * exp(-u^2 / k),
                listed = c(2.3476, 2.7875, 3.3794, 4.2414, 5.6792, 8.9081, 22.4744),
                gentle = 25 * 8.9081),
  rtgee = list(psi = function(u, k) u * pmax(1 - (u / k)^2, 0)^2,
               slope = function(u, k) pmax(1 - (u / k)^2, 0) * (1 - 5 * (u / k)^2),
               listed = c(2.6972, 2.8972, 3.1369, 3.4437, 3.8827, 4.6851, 7.0414),
               gentle = 5 * 4.6851)
)

# The scale and the spread ----

# One row for each mean, and one column for each count that has any probability.
count_law <- function(mu, phi) {
  top <- ceiling(max(mu) + 7 * sqrt(phi * max(mu)) + 5 * phi)
  y <- matrix(0:top, length(mu), top + 1, byrow = TRUE)
  list(y = y, p = if (phi > 1) dnbinom(y, size = mu / (phi - 1), mu = mu) else dpois(y, mu))
}

count_dispersion <- function(y, mu) {
  ratio <- function(y, p, phi) {
    w <- p * pmax(1 - (sqrt(y) - sqrt(mu))^2 / (4 * phi), 0)^2 / pmax(mu, 1)
    sum(w * pmin((y - mu)^2, 9 * phi * pmax(mu, phi))) / sum(w * y)
  }
  excess <- function(phi) {
    law <- count_law(mu, phi)
    ratio(y, 1, phi) - ratio(law$y, law$p, phi)
  }
  if (excess(1) <= 0) return(1)
  upper <- 1.5
  while (excess(upper) > 0) upper <- 1.5 * upper
  uniroot(excess, c(upper / 1.5, upper), tol = 1e-5)$root
}

# The linear predictor, the means, the Pearson residuals and the factor of X in Z.
means_at <- function(model, beta) {
  eta <- drop(model$x %*% beta)
  mu <- model$law$linkinv(eta)
  sd <- sqrt(model$law$variance(mu))
  list(eta = eta, mu = mu, sd = sd, r = (model$y - mu) / sd, gain = model$law$mu.eta(eta) / sd)
}

robust_scale <- function(model, at, rows) {
  switch(model$family,
         gaussian = 1.483 * median(abs(at$r[rows])),
         poisson = sqrt(count_dispersion(model$y[rows], at$mu[rows])),
         binomial = 1)
}

find_spread <- function(model) {
  at <- means_at(model, model$start)
  good <- model$good
  levels_of <- function(column) lapply(unique(column), function(level) column == level)
  groups <- levels_of(model$time)
  for (column in asplit(model$x, 2)) {
    if (length(unique(column)) == 2) groups <- c(groups, levels_of(c(column)))
  }
  eta <- sort(at$eta[good])
  k <- length(eta) %/% 4
  while (k > 4) {
    groups <- c(groups, list(at$eta <= eta[k + 1], at$eta >= rev(eta)[k + 1]))
    k <- k %/% 4
  }
  sigma <- robust_scale(model, at, good)
  rho <- pmin(at$r[good]^2 / sigma^2, 4)
  spread <- rep(1, length(good))
  for (g in groups) {
    d <- rowsum((g[good] - mean(g[good])) * (rho - mean(rho)), model$id[good])
    if (sum(d) / sqrt(sum(d^2)) > qnorm(1 - 0.05 / length(groups))) {
      spread[g] <- pmax(spread[g], robust_scale(model, at, g & good) / sigma)
    }
  }
  spread
}

# The estimating equation ----

# The scored residuals h and their slopes K, which for continuous data are the observed ones.
scored <- function(model, at, phi, constant) {
  s <- model$spread
  unit <- s * sqrt(phi) * at$sd
  psi <- function(y) model$score$psi((y - at$mu) / unit, constant)
  if (model$plain || model$family == "gaussian") {
    return(list(h = s * psi(model$y), k = model$score$slope((model$y - at$mu) / unit, constant)))
  }
  if (model$family == "binomial") {
    jump <- psi(1) - psi(0)
    return(list(h = (model$y - at$mu) * jump, k = jump * unit))
  }
  expected <- function(mu) {
    law <- count_law(mu / s^2, phi)
    rowSums(law$p * psi(s^2 * law$y))
  }
  centre <- expected(at$mu)
  list(h = s * (psi(model$y) - centre),
       k = unit * (expected(at$mu * (1 + 1e-5)) - centre) / (1e-5 * at$mu))
}

choose_constant <- function(model, at, phi) {
  a <- model$good * at$gain^2
  variance <- function(constant) {
    rows <- scored(model, at, phi, constant)
    sum(a * (rows$h / model$spread)^2) * sum(a) / sum(a * rows$k)^2
  }
  listed <- model$score$listed
  if (model$family != "gaussian" &&
        variance(model$score$gentle) <= 1.25 * max(1, variance(max(listed)))) {
    return(model$score$gentle)
  }
  v <- sapply(listed, variance)
  max(listed[v <= (1 + 3 / sqrt(length(a))) * max(1, min(v))])
}

# The working correlation as a function of the lags. No AR(1) pair spans a row that is set aside.
working_correlation <- function(model, h, kept) {
  id <- model$id[kept]
  time <- model$time[kept]
  if (model$correlation == "independence") return(function(lag) 1 * (lag == 0))
  if (model$correlation == "exchangeable") {
    m <- tabulate(id)
    alpha <- (sum(rowsum(h, id)^2) - sum(h^2)) / sum(m * (m - 1)) / mean(h^2)
    return(function(lag) alpha^(lag > 0))
  }
  first <- which(diff(id) == 0 & diff(which(kept)) == 1)
  products <- sum(h[first] * h[first + 1]) / mean(h^2)
  alpha <- uniroot(function(a) sum(a^diff(time)[first]) - products, c(-0.5, 1), tol = 1e-10)$root
  function(lag) alpha^lag
}

# Everything about the equation of some terms at a fit's coefficients, for the rows that it keeps.
equation <- function(model, fit, terms = fit$terms, observed = FALSE) {
  at <- means_at(model, fit$beta)
  phi <- if (!model$plain) fit$phi else if (model$family == "binomial") 1 else mean(at$r^2)
  rows <- scored(model, at, phi, fit$constant)
  h <- rows$h[fit$kept]
  k <- rows$k[fit$kept]
  if (model$family == "gaussian" && !observed) k[] <- max(mean(k), 0.02)
  id <- model$id[fit$kept]
  time <- model$time[fit$kept]
  z <- (at$gain * model$x / sqrt(phi))[fit$kept, terms, drop = FALSE]
  correlation <- working_correlation(model, h, fit$kept)
  subjects <- split(seq_along(id), id)
  vz <- z
  pattern <- rowsum(2^match(time, unique(time)), id)  # Subjects with the same visits share V.
  for (same in split(subjects, as.integer(pattern))) {
    visits <- time[same[[1]]]
    i <- unlist(same)
    vz[i, ] <- solve(correlation(abs(outer(visits, visits, "-"))), matrix(z[i, ], length(visits)))
  }
  list(h = h, k = k, id = id, subjects = subjects, z = z, vz = vz,
       u = rowsum(vz * h, id), s = crossprod(vz, k * z))
}

model_covariance <- function(model, eq) {
  inverse <- solve(eq$s)
  if (model$plain || model$family == "gaussian") return(sum(eq$h^2) / sum(eq$k) * inverse)
  sum(eq$h^2) / sum(eq$k^2) * inverse %*% crossprod(eq$vz, eq$k^2 * eq$z) %*% t(inverse)
}

# Goes on to 1e-4 standard errors, a tenth of where the program stops.
solve_model <- function(model, fit, terms) {
  fit$terms <- sort(terms)
  fit$beta[-terms] <- 0
  for (iteration in 1:200) {
    eq <- equation(model, fit)
    step <- solve(eq$s, colSums(eq$u))
    fit$beta[fit$terms] <- fit$beta[fit$terms] + step
    if (sum(step * colSums(eq$u)) < 1e-8) return(fit)
  }
  stop("no convergence")
}

fit_model <- function(model, fit, terms) {
  fit$beta[-terms] <- 0
  if (!model$plain) {
    at <- means_at(model, fit$beta)
    fit$phi <- robust_scale(model, at, fit$kept)^2
    fit$constant <- choose_constant(model, at, fit$phi)
    e <- at$r / (model$spread * sqrt(fit$phi))
    rejected <- abs(e) > 1 & abs(model$score$psi(e, fit$constant)) < 0.05
    fit$kept <- model$good & !(rejected & model$family == "gaussian")
  }
  solve_model(model, fit, terms)
}

# Standard errors ----

degrees_of_freedom <- function(model, eq, kept) {
  k <- if (model$family == "gaussian") eq$k else eq$k^2
  dispersion <- max(sum(eq$h^2) / sum(k), if (model$family == "gaussian") 0 else 1)
  b <- t(solve(eq$s))
  u <- eq$vz %*% b
  v <- dispersion * rowsum(u * k * (eq$z %*% b), eq$id)
  m <- tabulate(model$id)
  h <- replace(0 * model$y, kept, eq$h)
  products <- ((rowsum(h, model$id)^2 - rowsum(h^2, model$id)) / (m * (m - 1)))[m > 1]
  level <- max(mean(products) - sqrt(sum((products - mean(products))^2)) / length(products), 0)
  if (model$family != "gaussian") u <- u * eq$k / sqrt(mean(k))
  shared <- level * rowsum(u, eq$id)^2
  v <- ifelse(shared > abs(v), shared, v)
  nu <- colSums(v)^2 / colSums(v^2)
  pmin(pmax(nu - 1, 8 / nu), max(model$id) - 1)
}

inference <- function(model, fit) {
  eq <- equation(model, fit, observed = TRUE)
  influence <- sapply(seq_along(eq$subjects), function(subject) {
    i <- eq$subjects[[subject]]
    own <- crossprod(eq$vz[i, , drop = FALSE], eq$k[i] * eq$z[i, , drop = FALSE])
    solve(eq$s - own, eq$u[subject, ])
  })
  list(se = sqrt(rowSums(rbind(influence)^2)), df = degrees_of_freedom(model, eq, fit$kept),
       model_se = sqrt(diag(model_covariance(model, eq))))
}

# Selection ----

between_share <- function(model) {
  x <- scale(model$x, scale = FALSE)
  explained <- colSums(rowsum(x, model$id)^2 / tabulate(model$id)) / colSums(x^2)
  chance <- max(model$id) / nrow(x)
  c(0, pmin(pmax((explained[-1] - chance) / (1 - chance), 0), 1))
}

# Steps 2 and 3 of `stepwise`: the terms that are left of the pool, and their estimates.
propose <- function(model, fit) {
  everything <- seq_along(fit$beta)
  eq <- equation(model, fit, everything)
  total <- colSums(eq$u)
  strength <- (total - model$centre * total[1])^2 / colSums(model$centred^2)
  inactive <- setdiff(order(-strength), fit$terms)
  room <- min(max(8, length(fit$terms)), max(model$id) %/% 3)
  pool <- sort(c(fit$terms, head(inactive, room)))
  eq <- equation(model, fit, pool)
  step <- solve(eq$s, colSums(eq$u))
  left <- eq$u - rowsum(eq$vz * eq$k * drop(eq$z %*% step), eq$id)
  target <- colSums(eq$u) + drop(eq$s %*% fit$beta[pool])
  repeat {
    inverse <- solve(eq$s)
    estimate <- drop(inverse %*% target)
    variance <- pmax(diag(model_covariance(model, eq)), colSums(tcrossprod(left, inverse)^2))
    wald <- ifelse(pool %in% model$exempt, Inf, estimate^2 / variance)
    level <- 0.05 * sum(is.finite(wald)) / length(everything[-model$exempt])
    if (pchisq(min(wald), 1, lower.tail = FALSE) <= level) break
    j <- which.min(wald)
    pool <- pool[-j]
    target <- target[-j]
    left <- left[, -j, drop = FALSE]
    eq$s <- eq$s[-j, -j, drop = FALSE]
    eq$z <- eq$z[, -j, drop = FALSE]
    eq$vz <- eq$vz[, -j, drop = FALSE]
  }
  list(terms = pool, beta = replace(0 * fit$beta, pool, estimate))
}

stepwise <- function(model, fit) {
  free <- seq_along(fit$beta)[-model$exempt]
  level <- min(0.05, 1 / max(model$id))
  at <- means_at(model, fit$beta)
  # The program asks more of a term here, most of one that is fixed for a subject. That can move
  # the point at which the last scale is found, if a term is borderline.
  information <- colSums(at$gain^2 * model$centred^2)
  chi <- fit$beta^2 * information / robust_scale(model, at, fit$kept)^2
  standing <- which(pchisq(chi, 1, lower.tail = FALSE) < level / length(free))
  terms <- union(model$exempt, standing)
  fit$beta[1] <- fit$beta[1] + sum((model$centre * fit$beta)[-terms])
  fit <- fit_model(model, fit, terms)
  seen <- character()
  repeat {
    seen <- c(seen, toString(fit$terms))
    proposal <- propose(model, fit)
    if (toString(proposal$terms) %in% seen) break
    fit$beta <- proposal$beta
    fit <- fit_model(model, fit, proposal$terms)
  }
  fit <- fit_model(model, fit, fit$terms)
  between <- between_share(model) > 1 / 2
  family_size <- ifelse(between, sum(between[free]), sum(!between[free]))
  repeat {
    errors <- inference(model, fit)
    moderated <- (errors$df * errors$se^2 + 6 * errors$model_se^2) / (errors$df + 6)
    wald <- fit$beta[fit$terms]^2 / pmax(moderated, errors$model_se^2)
    excess <- pf(wald, 1, errors$df + 6, lower.tail = FALSE) / (level / family_size[fit$terms])
    excess[fit$terms %in% model$exempt] <- 0
    if (max(excess) <= 1) return(fit)
    j <- which.max(excess)
    covariance <- model_covariance(model, equation(model, fit))
    beta <- fit$beta[fit$terms]
    fit$beta[fit$terms] <- beta - covariance[, j] / covariance[j, j] * beta[j]
    fit <- fit_model(model, fit, fit$terms[-j])
  }
}

# The terms of a fit, and the controls of its term j.
with_controls <- function(model, fit, j) {
  everything <- seq_along(fit$beta)
  s <- equation(model, fit, everything)$s
  s <- (s + t(s)) / 2
  share <- between_share(model)
  rows <- length(model$y)
  inflation <- 1 + (sum(tabulate(model$id)^2) / rows - 1) * share[j] * share
  given <- setdiff(fit$terms, j)
  repeat {
    partial <- s - s[, given, drop = FALSE] %*% solve(s[given, given], s[given, , drop = FALSE])
    others <- everything[-c(given, j)]
    r2 <- partial[j, others]^2 / (partial[j, j] * diag(partial)[others])
    statistic <- -rows * log(1 - r2) / inflation[others]
    if (!any(statistic > qchisq(1 - min(0.1, 1 / length(everything)), 1))) return(c(given, j))
    given <- c(given, others[which.max(statistic)])
  }
}

estimate <- function(model, select) {
  fit <- list(beta = model$start, kept = model$good)
  everything <- seq_along(fit$beta)
  if (select) {
    fit <- stepwise(model, fit)
  } else {
    fit <- fit_model(model, fit_model(model, fit, everything), everything)
  }
  selected <- fit$terms
  if (select && length(model$exempt) > 1) {
    terms <- lapply(model$exempt[-1], function(j) with_controls(model, fit, j))
    fit <- solve_model(model, fit, unique(unlist(terms)))
  }
  errors <- inference(model, fit)
  named <- function(values) as.list(setNames(values, colnames(model$x)[fit$terms]))
  list(selected = I(colnames(model$x)[selected]), constant = fit$constant, scale = fit$phi,
       estimate = named(fit$beta[fit$terms]), se = named(errors$se), df = named(errors$df),
       largest_spread = max(model$spread), set_aside = sum(!fit$kept))
}

answer <- function(request, data) {
  x <- cbind(1, as.matrix(data[request$terms[-1]]))
  colnames(x) <- request$terms
  model <- list(x = x, y = data$y, id = match(data$id, unique(data$id)), time = data$time,
                family = request$family, law = get(request$family)(),
                score = scores[[request$method]], plain = request$method == "sgee",
                correlation = request$correlation, start = request$start,
                good = !seq_along(data$y) %in% request$bad_rows,
                exempt = c(1, match(unlist(request$keep), request$terms)))
  model$centre <- c(0, apply(x, 2, median)[-1])
  model$centred <- sweep(x, 2, model$centre)
  model$spread <- if (model$plain) 1 else find_spread(model)
  estimate(model, request$select)
}

invisible(compiler::enableJIT(0))  # Compiling takes longer than these small fits.
files <- commandArgs(trailingOnly = TRUE)
requests <- jsonlite::fromJSON(files[2], simplifyDataFrame = FALSE)
answers <- lapply(requests, answer, data = read.csv(files[1]))
cat(jsonlite::toJSON(answers, digits = NA, auto_unbox = TRUE, null = "null"))
