# Serves an R function to geesim as an estimator or a generator. It needs only base R.
#
# A script sources this file, whose path geesim puts in the environment variable GEESIM_R, and
# passes its function to `serve`.
#
# An estimator takes a list of x, y, subject, time, offset, family, link, seed and options. It
# returns `estimate`, and perhaps `se`, `df` and `converged`. A vector has a value for each column
# of x, or names its terms.
#
# A generator takes a list of subjects, visits, covariates, levels, coefficients, family, link, seed
# and options. It returns a data frame of id, time, y and the covariates.

# The entry's own options come last, and take the place of common ones of the same name.
geesim_options <- function(fields) {
  options <- list()
  for (key in names(fields)) {
    value <- if (startsWith(key, "number.")) as.numeric(fields[[key]]) else fields[[key]]
    options[[sub("^(number|text)[.]", "", key)]] <- value
  }
  options
}

geesim_read_data <- function(input, values) {
  rows <- as.numeric(values[["rows"]])
  terms <- unname(values[names(values) == "term"])
  columns <- function(count) readBin(input, "double", rows * count, endian = "little")
  data <- list(subject = as.integer(columns(1L)), time = columns(1L), y = columns(1L),
               offset = columns(1L), x = columns(length(terms)))
  attributes(data$x) <- list(dim = c(rows, length(terms)), dimnames = list(NULL, terms))
  data
}

# A level belongs to the covariate that was named last before it.
geesim_read_design <- function(values) {
  keys <- names(values)
  all_of <- function(key) unname(values[keys == key])
  covariates <- all_of("covariate")
  list(subjects = as.integer(values[["subjects"]]),
       visits = if ("visits" %in% keys) as.integer(values[["visits"]]),
       covariates = covariates,
       levels = split(all_of("level"), covariates[cumsum(keys == "covariate")[keys == "level"]]),
       coefficients = structure(as.numeric(all_of("coefficient")), names = all_of("term")))
}

geesim_read_request <- function(input) {
  line <- readLines(input, n = 1L, encoding = "UTF-8")
  if (length(line) == 0L) return(NULL)
  fields <- strsplit(line, "\t", fixed = TRUE)[[1L]]
  equals <- regexpr("=", fields, fixed = TRUE)
  keys <- substr(fields, 1L, equals - 1L)
  values <- structure(substring(fields, equals + 1L), names = keys)
  is_fit <- "rows" %in% keys
  data <- if (is_fit) geesim_read_data(input, values) else geesim_read_design(values)
  data$family <- values[["family"]]
  data$link <- values[["link"]]
  data$seed <- as.integer(values[["seed"]])
  is_option <- !keys %in% c("id", "rows", "seed", "family", "link", "term")
  data$options <- geesim_options(values[if (is_fit) is_option else grepl(".", keys, fixed = TRUE)])
  list(id = values[["id"]], data = data, answer = if (is_fit) geesim_fit else geesim_drawn)
}

# A matrix of one column, such as glmnet's sparse coef(), as a named vector.
geesim_as_vector <- function(values, what) {
  if (isS4(values)) values <- as.matrix(values)
  if (!is.matrix(values)) return(drop(values))
  if (ncol(values) == 1L) return(structure(values[, 1L], names = rownames(values)))
  if (nrow(values) == 1L) return(values[1L, ])
  stop("'", what, "' has ", ncol(values), " columns; choose one, as coef(model, s = lambda) does")
}

# R's "(Intercept)" is the term "intercept". It is added to that of a column of ones which the model
# was also given, and left out if the design has no such term.
geesim_rename_intercept <- function(values, terms) {
  added <- names(values) == "(Intercept)"
  rest <- values[!added]
  if (sum(added) != 1L || !all(names(rest) %in% terms)) return(values)
  if (!"intercept" %in% terms) return(rest)
  rest[["intercept"]] <- values[added] + sum(rest[names(rest) == "intercept"], na.rm = TRUE)
  rest
}

# One number for each term. A named vector may leave terms out; they are `absent`.
geesim_by_term <- function(values, what, terms, absent) {
  values <- geesim_as_vector(values, what)
  if (!is.numeric(values) && !(is.logical(values) && all(is.na(values)))) {
    stop("'", what, "' must be numbers, not ", class(values)[1L])
  }
  if (!is.null(names(values))) values <- geesim_rename_intercept(values, terms)
  given <- names(values)
  if (length(given) == length(values) && all(given %in% terms) && !anyDuplicated(given)) {
    return(replace(rep(absent, length(terms)), match(given, terms), values))
  }
  if (length(values) != length(terms)) {
    stop("'", what, "' has ", length(values), " values for ", length(terms),
         " terms; give one for each, or name them as colnames(data$x) does")
  }
  values
}

geesim_fit <- function(result, data) {
  if (!is.list(result)) result <- list(estimate = result)
  terms <- colnames(data$x)
  numbers <- geesim_by_term(result[["estimate"]], "estimate", terms, 0)
  se <- result[["se"]]
  if (!is.null(se)) numbers <- c(numbers, geesim_by_term(se, "se", terms, NA))
  df <- result[["df"]]
  if (length(df) == 1L && !isTRUE(names(df) %in% terms)) df <- rep(unname(df), length(terms))
  if (!is.null(se) && !is.null(df)) numbers <- c(numbers, geesim_by_term(df, "df", terms, NA))
  converged <- is.null(result[["converged"]]) || isTRUE(as.logical(result[["converged"]]))
  c(if (converged) "converged" else "not_converged", sprintf("%.17g", as.double(numbers)))
}

# A column of a generator's data as numbers. A level becomes its position, from 0.
geesim_column <- function(result, name, levels) {
  values <- result[[name]]
  if (is.null(values)) stop("the data have no column '", name, "', only ", toString(names(result)))
  if (length(values) != length(result[["id"]])) stop("'", name, "' is not as long as 'id'")
  if (name == "id" && !anyNA(values)) return(match(values, unique(values)))
  if (is.null(levels)) {
    if (is.numeric(values) || is.logical(values)) return(values)
    stop("'", name, "' is a ", class(values)[1L], "; give numbers, or its levels in the study")
  }
  positions <- match(as.character(values), levels)
  if (!anyNA(positions)) return(positions - 1L)
  stop("'", name, "' has '", values[is.na(positions)][1L], "', which is none of ", toString(levels))
}

geesim_drawn <- function(result, design) {
  if (!is.list(result)) stop("a generator must return a data frame, not ", class(result)[1L])
  column <- function(name) geesim_column(result, name, design$levels[[name]])
  if (is.null(result[["time"]])) result$time <- ave(column("id"), column("id"), FUN = seq_along)
  numbers <- unlist(lapply(c("id", "time", "y", design$covariates), column), use.names = FALSE)
  c("data", sprintf("%.17g", as.double(numbers)))
}

geesim_answer <- function(fun, request) {
  set.seed(request$data$seed)
  request$answer(fun(request$data), request$data)
}

# Standard output is for answers, so what the function prints goes to standard error.
geesim_quiet_answer <- function(fun, request) {
  depth <- sink.number()
  sink(stderr())
  on.exit(while (sink.number() > depth) sink())
  tryCatch(geesim_answer(fun, request), error = function(e) {
    message <- gsub("[\r\n]+", " ", conditionMessage(e))
    lacks_memory <- grepl("cannot allocate|memory exhausted", message)
    c(if (lacks_memory) "out_of_memory" else "error", message)
  })
}

# The code of a package that was installed from no repository, and so may be the user's own.
geesim_package_files <- function(name) {
  folder <- if (name == "base") "" else getNamespaceInfo(name, "path")
  description <- file.path(folder, "DESCRIPTION")
  if (name == "base" || !file.exists(description)) return(NULL)
  if (!all(is.na(read.dcf(description, c("Repository", "Priority", "biocViews"))))) return(NULL)
  file.path(folder, c("R", "libs"), paste0(name, c(".rdb", ".so")))
}

# A function that gives the files loaded since it was last called.
geesim_watch_files <- function() {
  if (is.null(getOption("geesim.loaded"))) {
    source(file.path(dirname(Sys.getenv("GEESIM_R")), "watch.R"))
  }
  loaded <- getOption("geesim.loaded")
  packages <- character()
  function() {
    files <- names(loaded)
    rm(list = files, envir = loaded)
    fresh <- setdiff(loadedNamespaces(), packages)
    packages <<- c(packages, fresh)
    c(files, unlist(lapply(fresh, geesim_package_files)))
  }
}

geesim_say <- function(words) {
  writeLines(paste(words, collapse = " "))
  flush(stdout())
}

serve <- function(fit) {
  input <- file("stdin", "rb")
  on.exit(close(input))
  newly_loaded <- geesim_watch_files()
  geesim_say("geesim worker 1")
  while (!is.null(request <- geesim_read_request(input))) {
    answer <- geesim_quiet_answer(fit, request)
    for (file in newly_loaded()) geesim_say(c(request$id, "loaded", file))
    geesim_say(c(request$id, answer))
  }
}
