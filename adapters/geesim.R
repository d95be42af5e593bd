# Serves an R function to geesim as an estimator or a generator. It needs only base R.
#
# A script sources this file, whose path geesim puts in the environment variable GEESIM_R, and
# passes its function to `serve`.
#
# An estimator takes a list of x, y, subject, time, offset, frame, family, link, seed and options.
# It returns `estimate`, and perhaps `se`, `df`, `selected`, `covariance`, `converged` and `extra`.
# A vector has a value for each column of x, or names its terms.
#
# A generator takes a list of subjects, visits, covariates, levels, coefficients, family, link, seed
# and options. It returns a data frame of id, time, y and the covariates.

# In the C locale R knows only ASCII, and would mangle other names of terms.
if (!l10n_info()[["UTF-8"]] && !l10n_info()[["Latin-1"]]) {
  invisible(Find(function(name) nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", name))),
                 c("C.UTF-8", "en_US.UTF-8")))
}

# The entry's own options come last, and take the place of common ones of the same name.
geesim_options <- function(fields) {
  options <- list()
  for (key in names(fields)) {
    value <- if (startsWith(key, "number.")) as.numeric(fields[[key]]) else fields[[key]]
    options[[sub("^(number|text)[.]", "", key)]] <- value
  }
  options
}

# A level belongs to the covariate that was named last before it.
geesim_levels <- function(values) {
  keys <- names(values)
  if (!"level" %in% keys) return(list())
  covariates <- unname(values[keys == "covariate"])
  split(unname(values[keys == "level"]), covariates[cumsum(keys == "covariate")[keys == "level"]])
}

# The covariates by name. Those that are columns of x are not sent again.
geesim_read_covariates <- function(values, x, columns) {
  levels <- geesim_levels(values)
  listed <- values[names(values) %in% c("covariate", "covariate_term")]
  terms <- match(listed, colnames(x))
  structure(names = unname(listed), lapply(seq_along(listed), function(k) {
    if (names(listed)[k] == "covariate_term") return(x[, terms[k]])
    own <- levels[[listed[k]]]
    if (is.null(own)) return(columns(1L))
    structure(as.integer(columns(1L)) + 1L, levels = own, class = "factor")
  }))
}

geesim_read_data <- function(input, values) {
  rows <- as.numeric(values[["rows"]])
  terms <- unname(values[names(values) == "term"])
  columns <- function(count) readBin(input, "double", rows * count, endian = "little")
  data <- list(subject = as.integer(columns(1L)), time = columns(1L), y = columns(1L),
               offset = columns(1L), x = columns(length(terms)))
  attributes(data$x) <- list(dim = c(rows, length(terms)), dimnames = list(NULL, terms))
  further <- unname(values[names(values) == "column"])
  for (name in further) data[[name]] <- columns(1L)
  frame <- c(list(id = data$subject, time = data$time, y = data$y), data[further])
  covariates <- geesim_read_covariates(values, data$x, columns)
  frame[names(covariates)] <- covariates
  data$frame <- structure(frame, class = "data.frame", row.names = c(NA, -as.integer(rows)))
  data
}

geesim_read_design <- function(values) {
  all_of <- function(key) unname(values[names(values) == key])
  list(subjects = as.integer(values[["subjects"]]),
       visits = if ("visits" %in% names(values)) as.integer(values[["visits"]]),
       covariates = all_of("covariate"), levels = geesim_levels(values),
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
  is_option <- !keys %in% c("id", "rows", "seed", "family", "link", "term", "column", "covariate",
                            "covariate_term", "level")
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

geesim_words <- function(numbers) paste(sprintf("%.17g", as.double(numbers)), collapse = " ")

# A line that starts with `what`, and has these texts between tabs.
geesim_items <- function(what, texts) {
  paste(c(what, chartr("\t\r\n", "   ", enc2utf8(texts))), collapse = "\t")
}

# The lines that give numbers and their names. It is geesim that finds the terms which they mean.
geesim_numbers <- function(values, what, names) {
  if (!is.numeric(values) && !is.logical(values)) {
    stop("'", what, "' must be numbers, not ", class(values)[1L])
  }
  line <- paste(what, geesim_words(values))
  if (is.null(names)) return(line)
  c(line, geesim_items(paste0(what, ".names"), replace(names, !nzchar(names), "?")))
}

geesim_vector <- function(values, what) {
  if (what == "selected" && is.character(values)) {
    return(c(geesim_numbers(rep(1, length(values)), what, NULL),
             geesim_items("selected.keys", values)))
  }
  values <- geesim_as_vector(values, what)
  if (is.logical(values) && what != "selected" && !all(is.na(values))) {
    stop("'", what, "' must be numbers, not logical")
  }
  geesim_numbers(values, what, names(values))
}

geesim_covariance <- function(values, what) {
  values <- as.matrix(values)
  if (nrow(values) != ncol(values)) stop("'covariance' must be a square matrix")
  geesim_numbers(t(values), what, colnames(values))
}

geesim_extra <- function(values, what) {
  names <- names(values)
  if (length(names) != length(values) || !all(grepl("^[^=]+$", names))) {
    stop("'extra' must name each of its values, without '='")
  }
  geesim_items(what, vapply(names, function(name) {
    value <- values[[name]]
    if (length(value) != 1L || !is.atomic(value)) {
      stop("'", name, "' in 'extra' must be one number or one word")
    }
    if (!is.numeric(value) && !is.logical(value) && !is.na(value)) {
      return(paste0("text.", name, "=", value))
    }
    paste0("number.", name, "=", geesim_words(value))
  }, ""))
}

geesim_writers <- list(estimate = geesim_vector, se = geesim_vector, df = geesim_vector,
                       selected = geesim_vector, covariance = geesim_covariance,
                       extra = geesim_extra)

geesim_fit <- function(result, data) {
  if (!is.list(result)) result <- list(estimate = result)
  lines <- lapply(names(geesim_writers), function(what) {
    if (!is.null(result[[what]])) geesim_writers[[what]](result[[what]], what)
  })
  unknown <- names(result)[!names(result) %in% c(names(geesim_writers), "converged", "")]
  converged <- is.null(result[["converged"]]) || isTRUE(as.logical(result[["converged"]]))
  c(unlist(lines), if (length(unknown) > 0L) geesim_items("unknown", unknown),
    if (converged) "converged" else "not_converged")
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
  paste("data", geesim_words(numbers))
}

# An earlier fit may have chosen another kind of random numbers than the script began with.
geesim_answer <- function(fun, request, kinds) {
  if (!identical(RNGkind(), kinds)) suppressWarnings(RNGkind(kinds[1L], kinds[2L], kinds[3L]))
  set.seed(request$data$seed)
  request$answer(fun(request$data), request$data)
}

# The function may leave a sink of its own open, which would swallow the answer.
geesim_guarded_answer <- function(fun, request, kinds) {
  depth <- sink.number()
  sink(stderr())
  on.exit(while (sink.number() > depth) sink())
  tryCatch(geesim_answer(fun, request, kinds), error = function(e) {
    message <- gsub("[\r\n]+", " ", conditionMessage(e))
    lacks_memory <- grepl("cannot allocate|memory exhausted", message)
    paste(if (lacks_memory) "out_of_memory" else "error", message)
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

geesim_say <- function(lines) {
  writeLines(lines, useBytes = TRUE)
  flush(stdout())
}

serve <- function(fit) {
  input <- file("stdin", "rb")
  on.exit(close(input))
  newly_loaded <- geesim_watch_files()
  kinds <- RNGkind()
  geesim_say("geesim worker 2")
  while (!is.null(request <- geesim_read_request(input))) {
    answer <- geesim_guarded_answer(fit, request, kinds)
    geesim_say(paste("geesim:", request$id, c(sprintf("loaded %s", newly_loaded()), answer)))
  }
}
