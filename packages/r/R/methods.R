# coef(), fitted(), df.residual(), terms(), model.frame() and update() are the default methods.

vcov.geesim_fit <- function(object, complete = TRUE, ...) {
  if (complete) object$vcov else object$vcov[object$estimated, object$estimated, drop = FALSE]
}

confint.geesim_fit <- function(object, parm, level = 0.95, ...) {
  terms <- names(coef(object))
  intervals <- core_contrasts(object, diag(length(terms)), level)
  tails <- paste(format(50 * c(1 - level, 1 + level), trim = TRUE, digits = 3), "%")
  limits <- matrix(c(intervals$lower, intervals$upper), ncol = 2, dimnames = list(terms, tails))
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

nobs.geesim_fit <- function(object, ...) object$observations

formula.geesim_fit <- function(x, ...) formula(x$terms)

family.geesim_fit <- function(object, ...) {
  make <- switch(object$facts$family, gaussian = gaussian, poisson = poisson, binomial = binomial,
                 gamma = Gamma)
  make(make.link(object$facts$link))
}

model.matrix.geesim_fit <- function(object, ...) {
  model.matrix(object$terms, object$model, object$contrasts)
}

residuals.geesim_fit <- function(object, type = c("response", "pearson", "standardised"), ...) {
  type <- match.arg(type)
  values <- if (type == "response") object$y - object$fitted.values else object[[type]]
  naresid(object$na.action, values)
}

weights.geesim_fit <- function(object, type = c("robustness", "prior"), ...) {
  values <- object$robustness
  if (match.arg(type) == "prior") {
    prior <- model.weights(object$model)
    values[] <- if (is.null(prior)) 1 else prior
  }
  naresid(object$na.action, values)
}

predict.geesim_fit <- function(object, newdata = NULL, type = c("link", "response"),
                               se.fit = FALSE, interval = c("none", "confidence"), level = 0.95,
                               ...) {
  rows <- rows_to_predict(object, newdata)
  made <- core_predict(object, rows$x, rows$offset, match.arg(type), level)
  by_row <- function(values) {
    napredict(if (is.null(newdata)) object$na.action, setNames(values, rownames(rows$x)))
  }
  fit <- by_row(made$estimate)
  if (match.arg(interval) == "confidence") {
    fit <- cbind(fit = fit, lwr = by_row(made$lower), upr = by_row(made$upper))
  }
  if (se.fit) list(fit = fit, se.fit = by_row(made$se), df = by_row(made$df)) else fit
}

rows_to_predict <- function(object, newdata) {
  if (is.null(newdata)) return(list(x = model.matrix(object), offset = model.offset(object$model)))
  terms <- delete.response(object$terms)
  frame <- model.frame(terms, newdata, na.action = na.pass, xlev = object$xlevels)
  .checkMFClasses(attr(terms, "dataClasses"), frame)
  frame[["(offset)"]] <- eval(object$offset_argument, newdata, environment(terms))
  list(x = model.matrix(terms, frame, object$contrasts), offset = model.offset(frame))
}

plot.geesim_fit <- function(x, which = 1:3,
                            ask = prod(graphics::par("mfcol")) < length(which) &&
                              grDevices::dev.interactive(),
                            ...) {
  if (!all(which %in% 1:3)) fail("'which' must be among 1, 2 and 3")
  if (ask) {
    before <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(before))
  }
  residual <- x$standardised
  is_low <- x$robustness < 0.5
  draw <- function(across, up, defaults) {
    style <- list(pch = ifelse(is_low, 4, 1), col = ifelse(is_low, "#D55E00", "grey30"))
    arguments <- utils::modifyList(c(style, defaults), list(...))
    do.call(plot, c(list(across, up), arguments))
  }
  label <- "Standardised residual"
  crosses <- if (any(is_low, na.rm = TRUE)) "Crosses have a weight below 0.5"
  if (1 %in% which) {
    draw(x$fitted.values, residual,
         list(xlab = "Fitted mean", ylab = label, main = "Residuals", sub = crosses))
    graphics::abline(h = 0, lty = 3)
  }
  if (2 %in% which) {
    draw(qqnorm(residual, plot.it = FALSE)$x, residual,
         list(xlab = "Normal quantile", ylab = label, main = "Normal quantile plot", sub = crosses))
    qqline(residual, lty = 3)
  }
  if (3 %in% which) {
    draw(x$model[["(row)"]], x$robustness,
         list(xlab = "Row of the data", ylab = "Weight", main = "Weights", ylim = 0:1))
  }
  invisible(x)
}
