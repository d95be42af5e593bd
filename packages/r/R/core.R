# The calls of src/bridge.cpp. A fit keeps the core's model as bytes, so it can be saved.

core_fit <- function(columns, row_numbers, design, settings, compare) {
  .Call(C_fit, columns, row_numbers, design, names(settings), unname(settings), compare)
}

core_contrasts <- function(object, weights, level = 0.95) {
  .Call(C_contrasts, object$core, as.double(weights), as.double(level))
}

core_test <- function(object, weights) {
  setNames(.Call(C_test, object$core, as.double(weights)), c("Df", "Wald", "Den.Df", "Pr(>Wald)"))
}

core_predict <- function(object, x, offset, type, level) {
  .Call(C_predict, object$core, as.double(x), as.double(offset), type == "response",
        as.double(level))
}

gee_options <- function() {
  options <- .Call(C_estimator_options)
  data.frame(name = options$name, choices = vapply(options$choices, toString, ""),
             help = options$help)
}
