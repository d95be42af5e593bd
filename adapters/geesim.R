# Serves an R function to geesim as an estimator. It needs only base R.
#
# A script sources this file, whose path geesim puts in the environment variable GEESIM_R, and
# passes its function to `serve`. The function takes a list of x, y, subject, time, offset, family,
# seed and options. It returns `estimate`, and perhaps `se` and `converged`. A vector has a value
# for each column of x, or names its terms.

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
  data$seed <- as.integer(values[["seed"]])
  data$options <- as.list(values[!keys %in% c("id", "rows", "seed", "family", "term")])
  list(id = values[["id"]], data = data)
}

# One number for each term. A named vector may leave terms out; they are `absent`.
geesim_by_term <- function(values, what, terms, absent) {
  values <- drop(values)
  if (!is.numeric(values) && !(is.logical(values) && all(is.na(values)))) {
    stop("'", what, "' must be numbers, not ", class(values)[1L])
  }
  given <- sub("(Intercept)", "intercept", names(values), fixed = TRUE)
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
  converged <- is.null(result[["converged"]]) || isTRUE(as.logical(result[["converged"]]))
  c(if (converged) "converged" else "not_converged", sprintf("%.17g", as.double(numbers)))
}

# Standard output is for answers, so what the function prints goes to standard error.
geesim_quiet_answer <- function(fit, data) {
  depth <- sink.number()
  sink(stderr())
  on.exit(while (sink.number() > depth) sink())
  tryCatch(geesim_answer(fit, data),
           error = function(e) c("error", gsub("[\r\n]+", " ", conditionMessage(e))))
}

geesim_say <- function(words) {
  writeLines(paste(words, collapse = " "))
  flush(stdout())
}

serve <- function(fit) {
  input <- file("stdin", "rb")
  on.exit(close(input))
  geesim_say("geesim worker 1")
  while (!is.null(request <- geesim_read_request(input))) {
    geesim_say(c(request$id, geesim_quiet_answer(fit, request$data)))
  }
}
