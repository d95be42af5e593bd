# The paper's procedure for continuous data, written plainly from docs/method.md and docs/tuning.md.
#
#   Rscript reference_paper.R DATA.csv START.json
#
# Prints, as JSON, the estimates and standard errors of all twelve estimators from that start.

script <- sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))
scores <- source(file.path(dirname(script), "scores.R"))$value

arguments <- commandArgs(TRUE)
data <- read.csv(arguments[1])
start <- jsonlite::fromJSON(arguments[2])
x <- as.matrix(data[grep("^x", names(data))])
cell <- cbind(as.integer(factor(data$id)), data$time)
n <- max(cell[, 1])
m <- max(cell[, 2])
subjects <- split(seq_len(nrow(x)), cell[, 1])
distance2 <- rowSums(scale(x, apply(x, 2, median), apply(x, 2, mad, constant = 1.483))^2)
leverage <- pmin(1, sqrt(qchisq(0.95, ncol(x)) / distance2))

working_correlation <- function(psi, kind) {
  wide <- seen <- matrix(0, n, m)
  wide[cell] <- psi
  seen[cell] <- 1
  products <- crossprod(wide)
  lag <- abs(outer(1:m, 1:m, "-"))
  alpha <- function(pairs) sum(products[pairs]) / sum(crossprod(seen)[pairs]) / mean(psi^2)
  if (kind == "exchangeable") return(alpha(lag > 0)^(lag > 0))
  if (kind == "ar1") return(alpha(lag == 1)^lag)
  squares <- crossprod(wide^2, seen)
  parts <- eigen(products / sqrt(squares * t(squares)))
  cov2cor(parts$vectors %*% (pmax(parts$values, 0.05) * t(parts$vectors)))
}

equation <- function(beta, active, method, kind, k, r = NULL) {
  robust <- method != "sgee"
  residual <- drop(data$y - x[, active, drop = FALSE] %*% beta)
  sigma <- if (robust) mad(residual, constant = 1.483) else sqrt(mean(residual^2))
  psi <- scores[[method]]$psi(residual / sigma, k)
  w <- leverage^robust
  if (is.null(r)) r <- working_correlation(psi, kind)
  d <- x[, active, drop = FALSE] / sigma
  solved <- cbind(w * psi, w * mean(scores[[method]]$slope(residual / sigma, k)) * d)
  for (rows in subjects) {
    solved[rows, ] <- solve(r[cell[rows, 2], cell[rows, 2]], solved[rows, , drop = FALSE])
  }
  list(
    u = rowsum(d * solved[, 1], cell[, 1]), s = crossprod(d, solved[, -1, drop = FALSE]),
    r = r, deviance = sum(w * psi * solved[, 1]) * (if (robust) 1 else sigma^2)
  )
}

fit <- function(lambda, method, kind, k) {
  delta <- lambda / start^2
  active <- which(delta < 1)
  g <- delta[active] / (1 - delta[active])
  beta <- start[active]
  for (iteration in 1:200) {
    at <- equation(beta, active, method, kind, k)
    step <- solve(at$s + diag(g, length(g)), colSums(at$u) - g * beta)
    beta <- beta + step
    if (sum(step^2) < 1e-11) break
  }
  covariance <- tcrossprod(solve(at$s, t(at$u)))
  list(
    active = active, estimate = unname(beta), se = unname(sqrt(diag(covariance))), lambda = lambda,
    constant = k, spread = det(covariance), r = at$r
  )
}

tuned <- function(method, kind) {
  best <- function(fits, by) fits[[which.min(sapply(fits, `[[`, by))]]
  with_best_constant <- function(lambda) {
    best(lapply(scores[[method]]$constants, function(k) fit(lambda, method, kind, k)), "spread")
  }
  grid <- 1:10 / 100
  sizes <- sapply(grid, function(lambda) sum(start^2 > lambda))
  grid <- grid[!duplicated(sizes) & sizes > 0]
  k <- scores[[method]]$usual
  fits <- lapply(grid, fit, method, kind, k)
  rpwd <- sapply(fits, function(one) {
    at <- equation(one$estimate, one$active, method, kind, k, r = fits[[1]]$r)
    at$deviance + length(one$active) * log(n)
  })
  with_best_constant(grid[which.min(rpwd)])
}

results <- list()
for (method in names(scores)) {
  for (kind in c("exchangeable", "ar1", "unstructured")) {
    results[[paste(method, kind)]] <- tuned(method, kind)
  }
}
cat(jsonlite::toJSON(results, digits = NA))
