\name{run_study}
\alias{run_study}
\alias{read_results}
\alias{replicates}
\alias{as.data.frame.geesim_results}
\title{Run a Simulation Study}
\description{
Runs a study with the program \command{geesim}, and gives its table and its replicates as data
frames.
}
\usage{
run_study(study, ..., set = list(), output = tempfile("geesim-", fileext = ".h5"),
          progress = TRUE)

read_results(path)

\method{as.data.frame}{geesim_results}(x, row.names = NULL, optional = FALSE, ...)

replicates(results, level = c("terms", "fits"), ...)
}
\arguments{
  \item{study}{A YAML file, the name of a bundled study such as \code{"paper/table1"}, or a list with
    the keys of such a file. In a list, write a sequence of one value as \code{list(1)}, and give
    files by their full paths.}
  \item{\dots}{Options of the commands \command{geesim run}, \command{table} and \command{export}, in
    that order of functions. \code{time_limit = "2h"} stands for \option{--time-limit 2h}, and
    \code{TRUE} for a flag that has no value.}
  \item{set}{Keys of the study to change, as in \code{list(errors.df = 5)}.}
  \item{output}{The result file. Name one to keep the results: the same call then goes on with a run
    that was stopped, and computes only the fits that are new.}
  \item{progress}{Whether the program's progress is shown, as messages.}
  \item{path}{A result file, such as one from a cluster.}
  \item{x, results}{What \code{run_study} or \code{read_results} gave.}
  \item{row.names, optional}{Not used.}
  \item{level}{A row for each term of each fit, or for each fit.}
}
\details{
The program is no part of this package. It comes with geesim's Debian package, its static tarball
and its Python wheel. It is looked for in \code{getOption("geesim.program")}, in the environment
variable \env{GEESIM}, and on the \env{PATH}.
}
\value{
\code{run_study} and \code{read_results} give an object that prints as the study's table.
\code{as.data.frame} has a row for each cell, estimator, metric and term, with the \code{value} and
its Monte Carlo error \code{mcse}. \code{replicates} has the estimates of every fit.
}
\examples{
study <- list(
  design = list(subjects = 50, visits = 4, covariates = list(count = 6), coefficients = c(1, 0.5),
                errors = list(law = "t", df = 3)),
  estimators = list(list(method = c("sgee", "rtgee")))
)
if (nzchar(Sys.which(Sys.getenv("GEESIM", "geesim")))) {
  results <- run_study(study, replicates = 50, threads = 1)
  print(results)
  print(subset(as.data.frame(results), metric == "cf"))
  head(replicates(results))
}
}
