# NAMESPACE registers these as the methods of recover_data() and emm_basis().

# The fit has kept its data, so they are found even if their name now means something else.
data_for_emmeans <- function(object, data = NULL, params = "pi", ...) {
  terms <- delete.response(object$terms)
  if (is.null(data)) {
    names <- setdiff(all.vars(terms), params)
    values <- lapply(setNames(nm = names), function(name) {
      eval(as.name(name), object$data, environment(terms))
    })
    is_column <- vapply(values, NROW, 0) == rows_in(object$terms, object$data)
    params <- c(params, names[!is_column])
    rows <- object$model[["(row)"]]
    data <- data.frame(row.names = seq_along(rows))
    for (name in names[is_column]) {
      value <- values[[name]]
      data[[name]] <- if (is.matrix(value)) value[rows, , drop = FALSE] else value[rows]
    }
    data <- droplevels(data)
  }
  emmeans::recover_data(object$call, terms, NULL, data = data, params = params,
                        frame = object$model, ...)
}

basis_for_emmeans <- function(object, trms, xlev, grid, ...) {
  frame <- model.frame(trms, grid, na.action = na.pass, xlev = object$xlevels[names(xlev)])
  x <- model.matrix(trms, frame, object$contrasts)
  estimated <- object$estimated
  covariance <- matrix(0, ncol(x), ncol(x))
  covariance[estimated, estimated] <- vcov(object, complete = FALSE)

  model <- object["core"]
  misc <- emmeans::.std.link.labels(family(object), list())
  misc$estHook <- estimates_for_emmeans(model, apply(abs(x), 2, max))
  if (!all(estimated)) {
    misc$initMesg <- "The selected model is taken as given; dropped terms alone have no SE"
  }
  # emmeans takes the environment of `dffun` away, so the function travels in its arguments.
  list(X = x, bhat = unname(coef(object)), nbasis = matrix(NA), V = covariance, misc = misc,
       dffun = function(k, dfargs) dfargs$contrasts(dfargs$model, k)$df,
       dfargs = list(contrasts = core_contrasts, model = model))
}

# The core, unlike emmeans's own sums, gives a contrast of dropped terms no standard error. What
# averaging leaves of a weight that cancels is rounding, and must not pass for an estimated term.
estimates_for_emmeans <- function(model, column_sizes) {
  force(model)
  force(column_sizes)
  function(object, ...) {
    shown <- object@misc$display
    if (length(shown) != nrow(object@linfct)) shown <- TRUE
    weights <- object@linfct[shown, , drop = FALSE]
    relative <- abs(weights) / rep(pmax(column_sizes, .Machine$double.xmin), each = nrow(weights))
    weights[which(relative < 1e-12)] <- 0
    made <- core_contrasts(model, weights)
    offset <- object@grid[[".offset."]]
    cbind(made$estimate + if (is.null(offset)) 0 else offset[shown], made$se, made$df)
  }
}
