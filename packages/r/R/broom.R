# NAMESPACE registers these as the methods of tidy(), glance() and augment().

as_tidy <- function(frame) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(frame) else frame
}

tidy_fit <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  table <- x$table
  tidied <- data.frame(term = names(coef(x)), estimate = table$estimate, std.error = table$se,
                       statistic = table$statistic, df = table$df, p.value = table$p_value,
                       selected = unname(x$selected))
  if (conf.int) tidied[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level))
  ratios <- intersect(c("estimate", "conf.low", "conf.high"), names(tidied))
  if (exponentiate) tidied[ratios] <- exp(tidied[ratios])
  as_tidy(tidied)
}

glance_fit <- function(x, ...) {
  shown <- c("method", "selector", "correlation", "alpha", "scale", "lambda", "constant", "qic",
             "cic")
  as_tidy(data.frame(x$facts[shown], n.selected = sum(x$selected), converged = x$converged,
                     df.residual = x$df.residual, n.clusters = x$subjects, nobs = x$observations))
}

augment_fit <- function(x, data = NULL, newdata = NULL, type.predict = c("response", "link"),
                        se_fit = FALSE, ...) {
  rows <- x$model[["(row)"]]
  x$na.action <- NULL
  predicted <- predict(x, newdata, match.arg(type.predict), se.fit = TRUE)
  if (!is.null(newdata)) {
    data <- newdata
  } else {
    if (is.null(data)) data <- if (is.data.frame(x$data)) x$data else x$model
    if (identical(data, x$data) || nrow(data) > length(rows)) data <- data[rows, , drop = FALSE]
  }
  attr(data, "terms") <- NULL
  data$.fitted <- unname(predicted$fit)
  if (se_fit) data$.se.fit <- unname(predicted$se.fit)
  if (is.null(newdata)) {
    data$.resid <- unname(residuals(x))
    data$.std.resid <- unname(x$standardised)
    data$.weight <- unname(x$robustness)
  }
  as_tidy(data)
}
