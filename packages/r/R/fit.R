fit_gee <- function(formula, data, subject, time, family = gaussian, weights, subset,
                    na.action, offset, trials, sampling_weights, period, member,
                    contrasts = NULL, ..., keep = NULL, compare = TRUE) {
  call <- match.call()
  formula <- as.formula(formula, env = parent.frame())
  if (missing(subject)) fail("'subject' must say whose each row is, as in subject = patient")
  if (missing(data) || is.null(data)) data <- environment(formula)
  check_arguments(formula, data, compare)

  options <- c(family_options(family, "link" %in% ...names()), list(...))
  roles <- role_expressions(call, data, parent.frame())
  formula <- expand_dot(formula, data, roles)
  others <- other_variables(options, data)
  frame <- fit_frame(formula, data, c(roles, others), call$subset,
                     if (missing(na.action)) getOption("na.action", na.omit) else na.action)
  terms <- attr(frame, "terms")
  x <- model.matrix(terms, frame, contrasts)
  given <- core_columns(frame, roles, others, options$family)
  options$keep <- kept_columns(keep, terms, x)

  rows <- frame[["(row)"]]
  fit <- core_fit(given$columns, if (is.unsorted(rows, strictly = TRUE)) integer() else rows,
                  core_design(x, terms), c(given$settings, as_settings(options)), compare)
  report(fit)
  new_fit(fit, frame, x, call = call, data = data, offset_argument = roles$offset)
}

fail <- function(...) stop(..., call. = FALSE)

check_arguments <- function(formula, data, compare) {
  if (length(formula) != 3) fail("the formula needs a response, as in y ~ arm * week")
  if (!is.list(data) && !is.environment(data)) fail("'data' must be a data frame")
  if (is.data.frame(data) && nrow(data) == 0) fail("'data' has no rows")
  if (!isTRUE(compare) && !isFALSE(compare)) fail("'compare' must be TRUE or FALSE")
}

report <- function(fit) {
  for (note in fit$notes) message("Note: ", note)
  for (doubt in fit$warnings) warning(doubt, call. = FALSE)
  if (is.null(fit$table)) fail("the data cannot be fitted: ", fit$failure)
  if (!fit$converged) warning("these are not estimates: ", fit$failure, call. = FALSE)
}

# The components have the names that the default methods of stats look for.
new_fit <- function(fit, frame, x, ...) {
  terms <- attr(frame, "terms")
  columns <- colnames(x)
  by_row <- function(values) setNames(values, rownames(x))
  own <- list(
    coefficients = setNames(fit$table$estimate, columns),
    selected = setNames(fit$selected, columns),
    estimated = fit$estimated,
    table = fit$table,
    vcov = matrix(fit$covariance, ncol(x), dimnames = list(columns, columns)),
    df.residual = median(fit$table$df, na.rm = TRUE),
    y = by_row(fit$response),
    fitted.values = by_row(fit$fitted),
    pearson = by_row(fit$pearson),
    standardised = by_row(fit$standardised),
    robustness = by_row(fit$weight),
    core = fit$model,
    terms = terms,
    model = frame,
    xlevels = levels_of(frame),
    contrasts = attr(x, "contrasts"),
    na.action = attr(frame, "na.action")
  )
  as_given <- c("converged", "subjects", "observations", "iterations", "facts", "extras", "notes",
                "warnings", "safeguards", "caution")
  structure(c(own, fit[as_given], list(...)), class = "geesim_fit")
}

# A family of stats, its function or its name gives the options `family` and `link`.
family_options <- function(family, has_link) {
  if (is.function(family)) family <- family()
  if (is.character(family) && length(family) == 1) family <- list(family = family)
  if (!is.list(family) || !is.character(family$family)) {
    fail("'family' must be a family or its name, such as binomial or poisson(\"log\")")
  }
  name <- sub("^quasi(.)", "\\1", tolower(family$family))
  usual <- c(gaussian = "identity", poisson = "log", binomial = "logit")[name]
  if (has_link || identical(family$link, unname(usual))) return(list(family = name))
  list(family = name, link = family$link)
}

# Named text, with one entry for each item of an option that is a list.
as_settings <- function(options) {
  if (!all(nzchar(names(options)))) fail("every option needs its name, as in method = \"gee\"")
  texts <- Map(function(value, name) {
    if (inherits(value, "formula")) return(deparse1(value[[length(value)]]))
    if (is.null(value)) return(character())
    if (!is.atomic(value) || anyNA(value)) fail("'", name, "' must be text or a number")
    if (is.numeric(value)) exact_text(value) else as.character(value)
  }, options, names(options))
  setNames(unlist(texts, use.names = FALSE), rep(names(options), lengths(texts)))
}

exact_text <- function(numbers) {
  short <- sprintf("%.15g", numbers)
  ifelse(as.numeric(short) == numbers, short, sprintf("%.17g", numbers))
}
