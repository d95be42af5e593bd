# Studies are run by the program geesim. This file starts it and reads its CSV.

run_study <- function(study, ..., set = list(), output = tempfile("geesim-", fileext = ".h5"),
                      progress = TRUE) {
  if (is.list(study)) {
    file <- file.path(tempfile("geesim-"), "study.yaml")
    dir.create(dirname(file))
    on.exit(unlink(dirname(file), recursive = TRUE))
    writeLines(enc2utf8(as_yaml(study)), file, useBytes = TRUE)
    study <- file
  }
  if (!is_text(study)) fail("'study' must be a list, a YAML file, or a bundled study's name")
  if (!is_text(output)) fail("'output' must be the name of a file")
  if (length(set) > 0 && is.null(names(set))) fail("'set' must be a named list")
  changes <- sprintf("--set=%s=%s", names(set), vapply(set, as_yaml, ""))
  output <- path.expand(output)
  text <- call_program(c("run", "--output", output, as_flags(list(...)), changes, "--",
                         path.expand(study)), progress)
  new_results(output, text)
}

read_results <- function(path) {
  if (!is_text(path)) fail("'path' must be the name of a result file")
  new_results(path, call_program(c("table", "--", path.expand(path))))
}

new_results <- function(path, text) {
  path <- normalizePath(path, mustWork = FALSE)
  structure(list(path = path, text = text, table = program_frame("table", path, format = "csv")),
            class = "geesim_results")
}

print.geesim_results <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

as.data.frame.geesim_results <- function(x, row.names = NULL, optional = FALSE, ...) {
  options <- list(...)
  options$stringsAsFactors <- NULL  # data.frame() passes it on.
  if (length(options) == 0) return(x$table)
  do.call(program_frame, c(list("table", x$path, format = "csv"), options))
}

replicates <- function(results, level = c("terms", "fits"), ...) {
  if (!inherits(results, "geesim_results")) fail("'results' must come from run_study()")
  program_frame("export", results$path, level = match.arg(level), ...)
}

is_text <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

program_frame <- function(command, path, ...) {
  lines <- call_program(c(command, as_flags(list(...)), "--", path), progress = FALSE)
  utils::read.csv(text = lines, check.names = FALSE, na.strings = "", encoding = "UTF-8")
}

# time_limit = "2h" is --time-limit=2h, TRUE is a flag with no value, and a vector is a list.
as_flags <- function(options) {
  if (length(options) > 0 && (is.null(names(options)) || !all(nzchar(names(options))))) {
    fail("every option needs its name, as in replicates = 1000")
  }
  unlist(use.names = FALSE, Map(function(value, flag) {
    if (is.null(value) || isFALSE(value)) return(NULL)
    if (isTRUE(value)) return(flag)
    paste0(flag, "=", paste(if (is.numeric(value)) exact_text(value) else value, collapse = ","))
  }, options, sprintf("--%s", chartr("_", "-", names(options)))))
}

# In YAML's flow style. Names make a mapping, and several values or a list make a sequence.
as_yaml <- function(x) {
  if (inherits(x, "formula")) x <- deparse1(x[[length(x)]])
  if (is.null(x)) return("null")
  if (is.matrix(x)) x <- lapply(seq_len(nrow(x)), function(row) as.list(unname(x[row, ])))
  if (!is.null(names(x))) {
    entries <- sprintf("%s: %s", vapply(names(x), as_yaml, ""), vapply(x, as_yaml, ""))
    return(paste0("{", toString(entries), "}"))
  }
  if (is.list(x) || length(x) != 1) return(paste0("[", toString(vapply(x, as_yaml, "")), "]"))
  yaml_scalar(x)
}

yaml_scalar <- function(x) {
  if (!is.atomic(x) || is.na(x)) fail("a study holds only lists, numbers and text")
  if (is.logical(x)) return(tolower(x))
  if (is.numeric(x)) return(exact_text(x))
  paste0('"', gsub("\n", "\\n", gsub('(["\\\\])', "\\\\\\1", x), fixed = TRUE), '"')
}

find_program <- function() {
  wanted <- getOption("geesim.program", Sys.getenv("GEESIM"))
  program <- Sys.which(if (nzchar(wanted)) path.expand(wanted) else "geesim")
  if (nzchar(program)) return(unname(program))
  where <- if (nzchar(wanted)) sprintf("'%s' is no program", wanted) else "it is not on the PATH"
  fail("studies need the program geesim, and ", where, ". It comes with geesim's Debian package, ",
       "its static tarball and its Python wheel, or from its sources by\n",
       "  cmake -S . -B build && cmake --build build && cmake --install build\n",
       "Then put it on the PATH, or name it in options(geesim.program = ).")
}

# Gives the lines of standard output. Those of standard error become messages as they come.
call_program <- function(arguments, progress = TRUE) {
  printed <- tempfile()
  on.exit(unlink(printed))
  command <- paste(shQuote(c(find_program(), arguments)), collapse = " ")
  command <- sprintf("%s 2>&1 >%s; echo $?", command, shQuote(printed))
  stream <- pipe(command, "r", encoding = "UTF-8")
  on.exit(close(stream), add = TRUE)
  said <- character()
  while (length(line <- readLines(stream, 1)) > 0) {
    if (progress && !grepl("^[0-9]+$", line)) message(line)
    said <- c(said, line)
  }
  status <- said[length(said)]
  said <- paste(said[-length(said)], collapse = "\n")
  if (identical(status, "3")) {
    warning("the run stopped early, so the results are partial", call. = FALSE)
  } else if (!identical(status, "0")) {
    fail(if (nzchar(said)) said else "the program geesim was stopped")
  }
  readLines(printed, encoding = "UTF-8")
}
