print.geesim_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_heading(x, digits)
  cat("\nCoefficients:\n")
  print(format(coef(x)[x$estimated], digits = digits), print.gap = 2, quote = FALSE)
  print_selection(x)
  invisible(x)
}

summary.geesim_fit <- function(object, ...) {
  table <- object$table
  coefficients <- cbind(Estimate = coef(object), `Std. Error` = table$se, df = table$df,
                        `t value` = table$statistic, `Pr(>|t|)` = table$p_value)
  shown <- c("call", "facts", "subjects", "observations", "converged", "selected", "na.action",
             "notes", "warnings", "safeguards", "caution")
  structure(c(object[shown],
              list(coefficients = coefficients, estimated = object$estimated,
                   downweighted = sum(object$robustness < 0.5, na.rm = TRUE))),
            class = "summary.geesim_fit")
}

print.summary.geesim_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_heading(x, digits)
  cat("\nCoefficients, with the covariance '", x$facts$covariance, "':\n", sep = "")
  shown <- x$coefficients[x$estimated, , drop = FALSE]
  shown[, "df"] <- round(shown[, "df"], 1)
  printCoefmat(shown, digits = digits, cs.ind = 1:2, tst.ind = 4, ...)
  print_selection(x)
  lines <- c(
    if (nzchar(x$caution)) x$caution,
    if (x$downweighted > 0) {
      sprintf("Rows with a weight below 0.5: %d of %d.", x$downweighted, x$observations)
    },
    if (length(x$safeguards) > 0) paste0("Safeguards that acted: ", toString(x$safeguards), "."),
    sprintf("Note: %s", x$notes),
    sprintf("Warning: %s", x$warnings)
  )
  if (length(lines) > 0) writeLines(c("", strwrap(lines, exdent = 2)))
  invisible(x)
}

print_heading <- function(x, digits) {
  facts <- x$facts
  number <- function(value) if (!is.na(value)) format(value, digits = digits)
  lines <- c(
    Data = paste0(x$observations, " rows of ", x$subjects, " subjects",
                  if (!is.null(x$na.action)) paste0("; ", naprint(x$na.action))),
    Correlation = toString(c(facts$correlation, number(facts$alpha))),
    Dispersion = number(facts$scale),
    Selector = if (nzchar(facts$selector)) facts$selector else "none",
    Status = if (!x$converged) "NOT CONVERGED: these are the last iterates, not estimates"
  )
  cat(sprintf("%s fit (%s, %s link)\n\nCall:\n", facts$label, facts$family, facts$link))
  writeLines(c(deparse(x$call), "", sprintf("%-13s%s", names(lines), lines)))
}

print_selection <- function(x) {
  groups <- list(`Estimated, but not selected:` = x$estimated & !x$selected,
                 `Not selected:` = !x$estimated)
  lines <- vapply(Filter(any, groups), function(is_in) {
    toString(names(x$selected)[is_in], width = 400)
  }, "")
  if (length(lines) > 0) writeLines(c("", strwrap(paste(names(lines), lines), exdent = 2)))
}
