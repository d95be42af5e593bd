# From the arguments of fit_gee() to the columns and the model matrix that the core takes.

# The arguments that stand for columns. Each is an expression, or the quoted names of columns.
role_expressions <- function(call, data, env) {
  roles <- c("subject", "time", "weights", "offset", "trials", "sampling_weights", "period",
             "member")
  given <- lapply(as.list(call)[intersect(roles, names(call))], function(expression) {
    if (any(all.vars(expression) %in% names(data))) return(expression)
    value <- eval(expression, env)
    if (is.null(value)) return(NULL)
    if (!is.character(value) || (length(value) > 1 && !all(value %in% names(data)))) {
      return(expression)
    }
    columns <- lapply(value, as.name)
    if (length(columns) == 1) columns[[1]] else as.call(c(interaction, columns, sep = "/"))
  })
  Filter(Negate(is.null), given)
}

# As in the program, "." leaves out the columns that have a role, such as the subject.
expand_dot <- function(formula, data, roles) {
  named <- all.vars(formula)
  if (!"." %in% named || !is.data.frame(data)) return(formula)
  taken <- setdiff(unlist(lapply(roles, all.vars)), named)
  terms(formula, data = data[setdiff(names(data), taken)])
}

# The variables of a dropout model, which need not be in the formula.
other_variables <- function(options, data) {
  model <- options[["dropout_model"]]
  if (is.character(model)) model <- str2expression(model)
  is_known <- function(name) {
    if (!is.environment(data)) return(name %in% names(data))
    is.atomic(get0(name, data, ifnotfound = list()))
  }
  known <- Filter(is_known, all.vars(model))
  setNames(lapply(known, as.name), sprintf("variable %d", seq_along(known)))
}

# The model frame, with the extra columns and each row's number in the data.
fit_frame <- function(formula, data, extras, subset, na_action) {
  rows <- seq_len(rows_in(formula, data))
  frame <- eval(as.call(c(
    list(quote(model.frame), formula, data = quote(data), subset = subset,
         na.action = quote(na.pass), row = rows),
    extras
  )))
  # A visit that is dropped still lengthens the lag between its neighbours.
  if (anyNA(frame, recursive = TRUE)) {
    if (is.null(extras$time)) {
      frame[["(time)"]] <- ave(frame[["(row)"]], frame[["(subject)"]], FUN = seq_along)
    }
    if (!is.null(na_action)) frame <- match.fun(na_action)(frame)
  }
  if (nrow(frame) == 0) fail("no row is left after 'subset' and 'na.action'")
  for (j in which(vapply(frame, has_unused_levels, NA))) frame[[j]] <- droplevels(frame[[j]])
  frame
}

rows_in <- function(formula, data) {
  if (is.data.frame(data)) nrow(data) else NROW(eval(formula[[2]], data, environment(formula)))
}

has_unused_levels <- function(column) {
  is.factor(column) && any(tabulate(column, nlevels(column)) == 0)
}

# As .getXlevels(), which deparses every variable again.
levels_of <- function(frame) {
  predictors <- seq_len(length(attr(attr(frame, "terms"), "variables")) - 1)[-1]
  labelled <- Filter(function(x) is.factor(x) || is.character(x), unclass(frame)[predictors])
  lapply(labelled, function(x) levels(as.factor(x)))
}

# The columns, under the names that the user wrote, and the settings that give them their roles.
core_columns <- function(frame, roles, others, family) {
  labels <- c(response = names(frame)[1], vapply(c(roles, others), deparse1, "", nlines = 1))
  values <- response_columns(frame[[1]], family, labels[["response"]])
  if (!is.null(values$trials) && !is.null(roles$trials)) fail("give cbind() or 'trials', not both")
  for (role in union(c(names(roles), names(others)), "time")) {
    values[[role]] <- frame[[sprintf("(%s)", role)]]
  }
  values$offset <- model.offset(frame)
  if (!is.null(values$offset)) labels["offset"] <- offset_label(frame, roles)

  labels <- ifelse(is.na(labels[names(values)]), sprintf("(%s)", names(values)),
                   chartr("`", "'", labels[names(values)]))
  names(labels) <- names(values)
  is_new <- !duplicated(labels)
  list(columns = unname(Map(core_column, labels[is_new], values[is_new])),
       settings = labels[!names(labels) %in% names(others)])
}

offset_label <- function(frame, roles) {
  in_formula <- as.list(attr(attr(frame, "terms"), "variables"))[-1]
  in_formula <- lapply(in_formula[attr(attr(frame, "terms"), "offset")], `[[`, 2)
  paste(vapply(c(in_formula, roles$offset), deparse1, "", nlines = 1), collapse = " + ")
}

# As glm() reads a response: a factor's first level is failure, and two columns count both outcomes.
response_columns <- function(y, family, label) {
  if (family == "binomial") {
    if (NCOL(y) == 2 && is.numeric(y)) return(list(response = y[, 1], trials = y[, 1] + y[, 2]))
    if (is.character(y)) y <- factor(y)
    if (is.factor(y)) y <- y != levels(y)[1]
  }
  if (NCOL(y) != 1 || !(is.numeric(y) || is.logical(y))) {
    fail("the response '", label, "' must be one column of numbers for the family ", family)
  }
  list(response = y)
}

core_column <- function(name, values) {
  if (!is.atomic(values) || is.complex(values) || NCOL(values) != 1) {
    fail("'", name, "' must be one column of numbers, labels or dates")
  }
  is_text <- is.character(values)
  if (is_text) values <- factor(values, unique(values))
  if (inherits(values, "POSIXct")) values <- as.double(values) / 86400
  list(name = name, values = as.double(values) - is.factor(values),
       levels = as.character(levels(values)), is_text = is_text)
}

# The variables of each term of a formula, sorted.
term_variables <- function(terms) {
  factors <- attr(terms, "factors")
  names <- rownames(factors)
  lapply(seq_along(attr(terms, "term.labels")), function(term) {
    own <- names[factors[, term] > 0]
    if (length(own) > 1) sort(own, method = "radix") else own
  })
}

# A term's columns are selected together, and stay while a term that contains it does.
core_design <- function(x, terms) {
  assign <- attr(x, "assign")
  variables <- term_variables(terms)
  interacting <- unlist(variables[lengths(variables) > 1])
  interacts <- vapply(variables, `[`, "", 1) %in% interacting
  is_group <- interacts | tabulate(assign, length(variables)) > 1
  variables[!is_group] <- list(character())
  list(values = x, names = as.character(colnames(x)), is_intercept = assign == 0,
       groups = c("", ifelse(is_group, attr(terms, "term.labels"), ""))[assign + 1],
       variables = c(list(character()), variables)[assign + 1])
}

# The names of the columns that `keep` stands for: a formula, or columns, terms and variables.
kept_columns <- function(keep, terms, x) {
  if (is.null(keep)) return(NULL)
  if (inherits(keep, "formula")) keep <- deparse1(keep[[length(keep)]])
  if (!is.character(keep) || anyNA(keep)) fail("'keep' must be a formula, or names of terms")
  if ("." %in% keep) return(colnames(x))
  own <- term_variables(terms)
  terms_for <- function(variables) {
    found <- which(vapply(own, identical, NA, variables))
    if (length(found) > 0) return(found)
    # A variable also stands for the main effects that are made of it, such as factor(week).
    is_made_of <- function(term) length(term) == 1 && identical(all.vars(str2lang(term)), variables)
    found <- which(vapply(own, is_made_of, NA))
    if (length(found) > 0) return(found)
    fail("keep: '", paste(variables, collapse = ":"), "' is no term of the model, which has ",
         toString(attr(terms, "term.labels"), width = 200))
  }
  texts <- setdiff(keep, colnames(x))
  wanted <- if (length(texts) > 0) term_variables(terms(reformulate(texts)))
  colnames(x)[colnames(x) %in% keep | attr(x, "assign") %in% unlist(lapply(wanted, terms_for))]
}
