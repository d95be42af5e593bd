# R's model matrices say what each hypothesis is, and the core tests it.

anova.geesim_fit <- function(object, ...) {
  fits <- list(object, ...)
  fits <- fits[c(TRUE, vapply(list(...), Negate(is.character), NA))]  # Not test = "Chisq".
  if (!all(vapply(fits, inherits, NA, "geesim_fit"))) fail("anova() compares fits of fit_gee()")
  if (length(fits) == 1) return(test_terms(object))
  pairs <- seq_along(fits)[-1]
  tests <- lapply(pairs, function(k) test_nested(fits[[k - 1]], fits[[k]]))
  names(tests) <- sprintf("%d vs %d", pairs - 1, pairs)
  formulas <- vapply(fits, function(fit) deparse1(formula(fit)), "")
  anova_table(tests, c("Wald tests of nested models, each in the larger fit\n",
                       sprintf("Model %d: %s", seq_along(fits), formulas)), fits)
}

anova_table <- function(tests, heading, fits) {
  cautions <- unique(Filter(nzchar, vapply(fits, `[[`, "", "caution")))
  columns <- c(Df = 0, Wald = 0, Den.Df = 0, `Pr(>Wald)` = 0)
  structure(as.data.frame(t(vapply(tests, identity, columns))),
            heading = c(heading, strwrap(cautions), ""), class = c("anova", "data.frame"))
}

test_terms <- function(object) {
  x <- model.matrix(object)
  averaged <- averaged_effects(object, x)
  labels <- attr(object$terms, "term.labels")
  tests <- lapply(setNames(seq_along(labels), labels), function(term) {
    core_test(object, averaged[attr(x, "assign") == term, , drop = FALSE])
  })
  anova_table(tests, "Wald tests of each term, averaged over the terms that contain it",
              list(object))
}

# With factors coded to sum to 0 and covariates centred, a term's coefficients are its effects
# averaged over the others. If that matrix is Z, and X = Z A, they are A beta. Where centring would
# change the model, as it does without an intercept, the covariates stay at 0.
averaged_effects <- function(object, x) {
  if (all(attr(object$terms, "order") < 2)) return(diag(ncol(x)))
  sum_coding <- lapply(object$contrasts, function(given) "contr.sum")
  centred <- object$model
  numbers <- vapply(centred, is.numeric, NA)
  centred[numbers] <- lapply(centred[numbers], scale, scale = FALSE)
  for (frame in list(centred, object$model)) {
    z <- model.matrix(object$terms, frame, if (length(sum_coding) > 0) sum_coding)
    change <- if (identical(dim(z), dim(x))) coordinates(x, z)
    if (!is.null(change)) return(change)
  }
  diag(ncol(x))
}

# The A of x = basis A, with rounding errors made 0; NULL if there is none, or more than one.
coordinates <- function(x, basis) {
  decomposed <- qr(basis)
  sizes <- sqrt(colSums(x^2))
  if (decomposed$rank < ncol(basis)) return(NULL)
  if (any(sqrt(colSums(qr.resid(decomposed, x)^2)) > 1e-7 * sizes)) return(NULL)
  a <- qr.coef(decomposed, x)
  a * (abs(a) * sqrt(colSums(basis^2)) > 1e-10 * rep(sizes, each = nrow(a)))
}

# If the smaller matrix is X A, the hypothesis is that beta lies in the span of A.
test_nested <- function(one, other) {
  same <- function(part) isTRUE(all.equal(part(one), part(other), check.attributes = FALSE))
  if (!same(function(fit) list(fit$y, model.offset(fit$model), fit$facts[c("family", "link")]))) {
    fail("the fits must have the same rows, response, offset, family and link")
  }
  if (length(coef(one)) > length(coef(other))) return(test_nested(other, one))
  a <- coordinates(model.matrix(one), model.matrix(other))
  if (is.null(a) || ncol(a) == nrow(a)) fail("one model must lie within the other, and be smaller")
  core_test(other, t(qr.Q(qr(a), complete = TRUE)[, -seq_len(ncol(a)), drop = FALSE]))
}
