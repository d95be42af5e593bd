# Serves an R function to geesim as an estimator. It needs only base R.
#
# A script sources this file, whose path geesim puts in the environment variable GEESIM_R, and
# passes its function to `serve`. The function takes a list of x, y, subject, time, offset, family,
# link, seed and options. It returns `estimate`, and perhaps `se`, `df` and `converged`. A vector
# has a value for each column of x, or names its terms.

# The entry's own options come last, and take the place of common ones of the same name.
geesim_options <- function(fields) {
  options <- list()
  for (key in names(fields)) {
    value <- if (startsWith(key, "number.")) as.numeric(fields[[key]]) else fields[[key]]
    options[[sub("^(number|text)[.]", "", key)]] <- value
  }
  options
}

geesim_read_request <- function(input) {
  line <- readLines(input, n = 1L, encoding = "UTF-8")
  if (length(line) == 0L) return(NULL)
  fields <- strsplit(line, "\t", fixed = TRUE)[[1L]]
  equals <- regexpr("=", fields, fixed = TRUE)
  keys <- substr(fields, 1L, equals - 1L)
  values <- structure(substring(fields, equals + 1L), names = keys)
  rows <- as.numeric(values[["rows"]])
  terms <- unname(values[keys == "term"])
  columns <- function(count) readBin(input, "double", rows * count, endian = "little")

  data <- list(subject = as.integer(columns(1L)), time = columns(1L), y = columns(1L),
               offset = columns(1L), x = columns(length(terms)))
  attributes(data$x) <- list(dim = c(rows, length(terms)), dimnames = list(NULL, terms))
  data$family <- values[["family"]]
  data$link <- values[["link"]]
  data$seed <- as.integer(values[["seed"]])
  data$options <- geesim_options(values[!keys %in% c("id", "rows", "seed", "family", "link", "term")])
  list(id = values[["id"]], data = data)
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

geesim_answer <- function(fit, data) {
  set.seed(data$seed)
  result <- fit(data)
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

# Standard output is for answers, so what the function prints goes to standard error.
geesim_quiet_answer <- function(fit, data) {
  depth <- sink.number()
  sink(stderr())
  on.exit(while (sink.number() > depth) sink())
  tryCatch(geesim_answer(fit, data), error = function(e) {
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
    answer <- geesim_quiet_answer(fit, request$data)
    for (file in newly_loaded()) geesim_say(c(request$id, "loaded", file))
    geesim_say(c(request$id, answer))
  }
}
