\name{fit_gee}
\alias{fit_gee}
\alias{gee_options}
\title{Fit Plain, Robust or Penalised Estimating Equations}
\description{
Fits a marginal model to longitudinal data by generalised estimating equations. By default the fit
is robust (Tukey's biweight) and selects its terms; \code{method = "gee"} is plain GEE of all terms.
The numbers are those of the command \command{geesim fit}.
}
\usage{
fit_gee(formula, data, subject, time, family = gaussian, weights, subset,
        na.action, offset, trials, sampling_weights, period, member,
        contrasts = NULL, ..., keep = NULL, compare = TRUE)

gee_options()
}
\arguments{
  \item{formula}{Any model formula. Its \code{.} leaves out the subject, the time and other
    columns that have a role. A binomial response may be logical, a factor whose first level
    is failure, or \code{cbind(successes, failures)}.}
  \item{data}{A data frame with one row for each visit, in any order. Without it, variables come
    from the formula's environment.}
  \item{subject}{Whose each row is. Like the other arguments that stand for columns, it is an
    expression in \code{data} or a column's quoted name. Several names, as in
    \code{c("centre", "id")}, are taken together.}
  \item{time}{The time of each visit: numbers, dates, labels such as \code{"week 2"}, or a factor
    with its levels in order. Without it, a subject's rows are visits 1, 2, \dots{} in turn.}
  \item{family}{\code{gaussian}, \code{poisson}, \code{binomial} or \code{Gamma}, as for
    \code{\link{glm}}. The name \code{"gamma"} takes the log link, and \code{Gamma} R's inverse link.}
  \item{weights}{Prior weights, which divide a row's variance. A row with the weight 0 is left out.}
  \item{subset, na.action, offset, contrasts}{As for \code{\link{glm}}.}
  \item{trials}{The totals of which a binomial response counts the successes.}
  \item{sampling_weights}{Inverse probabilities of sampling or of treatment.}
  \item{period, member}{Where a subject is a cluster that is seen in periods: each row's period and,
    if the same people are followed, its member.}
  \item{\dots}{Options of the estimator, under the names of a study's keys. See below.}
  \item{keep}{The terms that are exempt from selection: a formula such as \code{~ arm * week}, or
    names of terms, variables or coefficients.}
  \item{compare}{Whether to warn where a robust fit and plain GEE disagree. \code{FALSE} saves those
    further fits in a bootstrap, and changes no number.}
}
\section{Options}{
\code{gee_options()} lists every option with its choices. The most used are these.
\describe{
  \item{\code{method}}{\code{"rtgee"} (the default), \code{"ersgee"} and \code{"rsgee"} are robust
    and select. \code{"sgee"} and \code{"pgee"} only select, and \code{"gee"} does neither.}
  \item{\code{correlation}}{The working correlation, such as \code{"exchangeable"} (the default),
    \code{"independence"}, \code{"ar1"} or \code{"unstructured"}.}
  \item{\code{lambda}}{0 keeps every term.}
  \item{\code{covariance}}{\code{"corrected"} for few subjects (the default), or \code{"sandwich"},
    which is \pkg{geepack}'s.}
  \item{\code{inference}}{\code{"debiased"} gives an interval to every term, dropped ones too.}
}
}
\section{Messages, warnings and errors}{
Notes on how the data were taken are messages. A fit that did not converge, an option that has no
effect, and a disagreement with plain GEE are warnings. Bad input, aliased columns and a fit with no
estimates are errors. A fit can be interrupted.
}
\value{
\code{fit_gee} gives an object of class \code{"geesim_fit"}, for the methods in
\link{geesim_fit}. It can be saved with \code{\link{saveRDS}}. Among its components are
\item{selected}{For each coefficient, whether it was selected.}
\item{converged}{If it is \code{FALSE}, the numbers are not estimates.}
\item{facts}{The method, selector, correlation \code{alpha}, dispersion \code{scale}, and the like.}
\item{notes, warnings, safeguards}{What was said, and the names of the safeguards that acted.}

\code{gee_options} gives a data frame of names, choices and help.
}
\seealso{\link{geesim_fit}, \code{\link{run_study}}, \code{vignette("trial", "geesim")}}
\examples{
fit <- fit_gee(distance ~ age * Sex, nlme::Orthodont, subject = Subject, time = age,
               keep = ~ age * Sex)
summary(fit)
head(sort(weights(fit)))

counts <- fit_gee(y ~ trt + lbase + lage + period, MASS::epil, subject = subject, time = period,
                  family = poisson, method = "gee", correlation = "ar1")
exp(confint(counts))

gee_options()[c("name", "choices")]
}
