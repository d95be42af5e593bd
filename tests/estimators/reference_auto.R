# Automatic tuning for continuous data, written plainly from docs/method.md and docs/tuning.md.
#
#   Rscript reference_auto.R DATA.csv ASIDE.json
#
# ASIDE.json lists, for each method, the rows that the program set aside; nothing else comes from
# it. The start is robustbase's, and terms leave the model of all terms one at a time, with a refit
# and an exact jackknife after each. Prints the fits of all methods and correlations as JSON.

script <- sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))
scores <- source(file.path(dirname(script), "scores.R"))$value

arguments <- commandArgs(TRUE)
data <- read.csv(arguments[1])
aside <- jsonlite::fromJSON(arguments[2])
x <- cbind(intercept = 1, as.matrix(data[grep("^x", names(data))]))
cell <- cbind(as.integer(factor(data$id)), data$time)
n <- max(cell[, 1])
m <- max(cell[, 2])
lag <- abs(outer(1:m, 1:m, "-"))
set.seed(1)
start <- coef(robustbase::lmrob(data$y ~ 0 + x, k.max = 2000))

# The share of each term that is fixed for a subject, beyond what chance gives.
between <- apply(x, 2, function(column) {
  seen <- if (var(column) == 0) 1 else var(ave(column, cell[, 1])) / var(column)
  max(0, (seen - n / nrow(x)) / (1 - n / nrow(x)))
})

# R, and for an unstructured one the share of each entry that is drawn to the simple structure.
working_correlation <- function(psi, present, kind) {
  wide <- seen <- matrix(0, n, m)
  wide[cell] <- psi * present
  seen[cell] <- present
  pairs <- crossprod(seen)
  alpha <- function(among) sum(crossprod(wide)[among]) / sum(pairs[among]) / mean(psi[present]^2)
  if (kind == "exchangeable") return(list(r = alpha(lag > 0)^(lag > 0)))
  if (kind == "ar1") return(list(r = alpha(lag == 1)^lag))
  wide <- sweep(wide, 2, colSums(wide) / colSums(seen)) * seen
  squares <- crossprod(wide^2, seen)
  r <- crossprod(wide) / sqrt(squares * t(squares))
  level <- max(0, weighted.mean(r[lag > 0], pairs[lag > 0]))
  chain <- weighted.mean(r[lag == 1], pairs[lag == 1])^lag - level
  share <- coef(lm(r[lag > 0] - level ~ 0 + chain[lag > 0], weights = pairs[lag > 0]))
  drawn <- pmin((2 * (m - 1) / pairs)^2, 1)
  simple <- level + min(max(share, 0), 1) * chain
  list(r = ifelse(lag == 0, 1, r + drawn * (simple - r)), free = (1 - diag(drawn)) / diag(pairs))
}

scored <- function(beta, active, method, k) {
  residual <- drop(data$y - x[, active, drop = FALSE] %*% beta)
  sigma <- if (method == "sgee") sqrt(mean(residual^2)) else mad(residual, 0, 1.483)
  e <- residual / sigma
  list(sigma = sigma, psi = scores[[method]]$psi(e, k), slope = scores[[method]]$slope(e, k) + 0)
}

# Each subject's U and S, with R inverted on its remaining rows.
equation <- function(beta, active, method, kind, k) {
  present <- !seq_len(nrow(x)) %in% aside[[method]]
  at <- scored(beta, active, method, k)
  correlation <- working_correlation(at$psi, present, kind)
  parts <- lapply(split(seq_len(nrow(x)), cell[, 1]), function(all) {
    rows <- all[present[all]]
    d <- x[rows, active, drop = FALSE] / at$sigma
    visits <- cell[rows, 2]
    left <- if (length(rows) > 0) t(solve(correlation$r[visits, visits, drop = FALSE], d)) else t(d)
    free <- sum(correlation$free[cell[all, 2]]) * (1 - 1 / length(all))
    list(u = left %*% at$psi[rows], s = left %*% (at$slope[rows] * d), plain = left %*% d,
         growth = 1 / (1 - free))
  })
  total <- function(what) Reduce(`+`, lapply(parts, `[[`, what))
  list(parts = parts, u = total("u"), s = total("s"),
       expected = total("plain") * mean(at$slope[present]),
       dispersion = sum(at$psi[present]^2) / sum(at$slope[present]))
}

fit <- function(beta, active, method, kind, k) {
  for (iteration in 1:200) {
    at <- equation(beta, active, method, kind, k)
    step <- drop(solve(at$expected, at$u))
    beta <- beta + step
    if (sum(step^2) < 1e-12) break
  }
  influence <- sapply(at$parts, function(own) own$growth * solve(at$s - own$s, own$u))
  list(active = active, estimate = unname(beta), constant = k,
       se = sqrt(rowSums(matrix(influence, length(active))^2)),
       by_model = at$dispersion * diag(solve(at$s)))
}

# How far each term passes its threshold, on the scale of a chi-squared variable.
margins <- function(model) {
  share <- between[model$active]
  free <- c(n - sum(share), nrow(x) - length(share))
  df <- 1 / (share^2 / free[1] + (1 - share)^2 / free[2])
  overfit <- share * n / free[1] + (1 - share) * nrow(x) / free[2]
  wald <- model$estimate^2 / pmax(model$se^2, model$by_model * overfit)
  bars <- qchisq(pmin(0.05, c(1, 3) / n) / (ncol(x) - 1), 1, lower.tail = FALSE)
  statistic <- qchisq(pf(wald, 1, df, lower.tail = FALSE, log.p = TRUE), 1,
                      lower.tail = FALSE, log.p = TRUE)
  c(Inf, (statistic / (bars[1] + share * diff(bars)))[-1])
}

best_constant <- function(model, method) {
  constants <- scores[[method]]$constants
  present <- !seq_len(nrow(x)) %in% aside[[method]]
  variance <- sapply(constants, function(k) {
    at <- scored(model$estimate, model$active, method, k)
    sum(at$psi[present]^2) / sum(at$slope[present])^2
  })
  steps <- pmax(match(scores[[method]]$usual, constants) - seq_along(constants), 0)
  constants[which.min(log(variance) + steps * 2 * sum(table(cell[, 1])^2) / nrow(x)^2)]
}

tuned <- function(method, kind) {
  model <- fit(start, seq_len(ncol(x)), method, kind, scores[[method]]$usual)
  while (min(margins(model)) < 1) {
    out <- which.min(margins(model))
    model <- fit(model$estimate[-out], model$active[-out], method, kind, model$constant)
  }
  fit(model$estimate, model$active, method, kind, best_constant(model, method))
}

results <- list()
for (method in names(scores)) {
  for (kind in c("exchangeable", "ar1", "unstructured")) {
    results[[paste(method, kind)]] <- tuned(method, kind)[c("active", "estimate", "se")]
  }
}
cat(jsonlite::toJSON(results, digits = NA))
