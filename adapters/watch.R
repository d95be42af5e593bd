# Notes the files of code that R loads, for geesim.R to report. geesim has R run this file first,
# since a script may source others before it sources geesim.R.

local({
  Sys.unsetenv("R_TESTS")
  loaded <- new.env()
  options(geesim.loaded = loaded)

  note <- function(file) {
    if (inherits(file, "connection")) file <- summary(file)$description
    if (!is.character(file) || length(file) != 1L || !file.exists(file)) return()
    file <- path.expand(file)
    if (!startsWith(file, "/")) file <- file.path(getwd(), file)
    installed <- paste0(normalizePath(c(R.home(), .libPaths())), "/")
    if (!any(startsWith(file, installed) | startsWith(normalizePath(file), installed))) {
      loaded[[file]] <- TRUE
    }
  }

  # As trace() does, which needs a package that is not loaded yet.
  watch <- function(name, argument) {
    loader <- get(name, baseenv())
    noting <- bquote(if (!missing(.(argument))) .(note)(.(argument)))
    body(loader) <- call("{", noting, body(loader))
    unlockBinding(name, baseenv())
    assign(name, loader, baseenv())
    lockBinding(name, baseenv())
  }
  for (name in c("source", "sys.source", "parse")) watch(name, quote(file))
  watch("dyn.load", quote(x))
})
