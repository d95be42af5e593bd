# R's side of bench/against_r.py. Prints the median of the seconds over the files.
#
#   Rscript against_r.R replicate CORRELATION,CORRELATION,CORRELATION DATA.csv...
#   Rscript against_r.R yeast yeastG1.csv

geeglm_of <- function(data, formula, correlation) {
  do.call(geepack::geeglm, list(formula, id = data$id, data = data, corstr = correlation))
}

# One lmrob and twelve unpenalised fits, with no selection or tuning.
time_replicate <- function(file, correlations) {
  data <- read.csv(file)
  formula <- reformulate(grep("^x", names(data), value = TRUE), "y", intercept = FALSE)
  system.time({
    suppressWarnings(robustbase::lmrob(formula, data))
    for (correlation in rep(correlations, 4)) geeglm_of(data, formula, correlation)
  })[["elapsed"]]
}

time_yeast <- function(file) {
  data <- read.csv(file)
  formula <- reformulate(setdiff(names(data), c("id", "y")), "y")
  replicate(9, system.time(geeglm_of(data, formula, "exchangeable"))[["elapsed"]])
}

arguments <- commandArgs(TRUE)
invisible(lapply(c("geepack", "robustbase"), loadNamespace))
cat(median(if (arguments[1] == "yeast") {
  time_yeast(arguments[2])
} else {
  sapply(arguments[-(1:2)], time_replicate, strsplit(arguments[2], ",")[[1]])
}))
