\name{geesim_fit}
\alias{geesim_fit}
\alias{anova.geesim_fit}
\alias{confint.geesim_fit}
\alias{plot.geesim_fit}
\alias{predict.geesim_fit}
\alias{residuals.geesim_fit}
\alias{summary.geesim_fit}
\alias{vcov.geesim_fit}
\alias{weights.geesim_fit}
\title{Methods for a Fit}
\description{
A fit of \code{\link{fit_gee}} has these methods, and \code{print}, \code{coef}, \code{fitted},
\code{nobs}, \code{update}, \code{formula}, \code{family} and \code{model.matrix}. It also works with
\pkg{broom}'s \code{tidy}, \code{glance} and \code{augment}, with \pkg{emmeans}, and with
\code{mice::pool}.
}
\usage{
\method{summary}{geesim_fit}(object, ...)
\method{vcov}{geesim_fit}(object, complete = TRUE, ...)
\method{confint}{geesim_fit}(object, parm, level = 0.95, ...)
\method{predict}{geesim_fit}(object, newdata = NULL, type = c("link", "response"),
        se.fit = FALSE, interval = c("none", "confidence"), level = 0.95, ...)
\method{residuals}{geesim_fit}(object, type = c("response", "pearson", "standardised"), ...)
\method{weights}{geesim_fit}(object, type = c("robustness", "prior"), ...)
\method{anova}{geesim_fit}(object, ...)
\method{plot}{geesim_fit}(x, which = 1:3,
     ask = prod(graphics::par("mfcol")) < length(which) &&
       grDevices::dev.interactive(), ...)
}
\arguments{
  \item{object, x}{A fit.}
  \item{complete}{Whether terms that were not estimated have their rows and columns of \code{NA}.}
  \item{parm}{Names or positions of coefficients; by default all.}
  \item{level}{The level of the intervals.}
  \item{newdata}{A data frame; by default the fitted rows.}
  \item{type}{For \code{predict}, the linear predictor or the mean. For \code{residuals},
    \code{"standardised"} are those that the robust score sees. For \code{weights},
    \code{"robustness"} runs from 0, for a row that was set aside, to 1.}
  \item{se.fit}{Whether to give a list of \code{fit}, \code{se.fit} and \code{df}.}
  \item{interval}{\code{"confidence"} gives the columns \code{fit}, \code{lwr} and \code{upr}.}
  \item{which}{1 plots the residuals against the means, 2 against normal quantiles, and 3 plots
    the weights.}
  \item{ask}{Whether to wait before each plot.}
  \item{\dots}{For \code{anova}, more fits. For \code{plot}, graphical parameters.}
}
\details{
Intervals and tests refer to a t law, whose degrees of freedom count the subjects that inform each
coefficient or contrast. A prediction takes the least of its terms', so its interval can be a little
wider than that of \pkg{emmeans}. \code{df.residual}, which \pkg{mice} takes as those of the complete
data, is the median over the coefficients.

\code{anova} of one fit tests each term, averaged over the terms that contain it, as
\code{emmeans::joint_tests} does. No choice of a reference level changes the result. Given nested
fits, it tests in the larger fit that the smaller model holds.
}
\section{After a selection}{
Everything takes the selected model as given, which overstates the evidence for a term that was only
just selected. Name the terms of your question in \code{keep}, or select nothing with
\code{lambda = 0}. Terms that are related to a kept one may then be estimated as its controls,
though they are not selected; they do not count as dropped below.

\tabular{ll}{
  \code{coef}, \code{tidy} \tab A dropped term is 0. \cr
  \code{vcov}, \code{confint}, \code{tidy} \tab Its variance, interval and test are \code{NA}. \cr
  \code{print}, \code{summary} \tab They name it below the table. \cr
  \code{predict}, \code{fitted}, \code{residuals} \tab They are those of the selected model. \cr
  \code{weights}, \code{augment}, \code{plot} \tab So are these. \cr
  \code{anova} \tab A dropped term has 0 degrees of freedom, and no test. \cr
  \code{emmeans} \tab A contrast of dropped terms alone has the SE \code{NA}. \cr
  \code{update} \tab It selects afresh. \cr
  \code{mice::pool} \tab A term that any imputation dropped has the SE \code{NA}.
}

\code{emmeans::regrid} forgets which terms were dropped, so take their contrasts before it.
\code{emmeans::joint_tests} prints an error for each dropped term, and gives it no test.

With \code{inference = "debiased"}, the coefficients, covariance, tests and marginal means are the
debiased ones, of every term. Predictions stay those of the selected model, with the debiased
errors and intervals.
}
\value{As for \code{\link{glm}}. Values for rows are in the order of the data.}
\examples{
fit <- fit_gee(distance ~ factor(age) * Sex, nlme::Orthodont, subject = Subject, time = age,
               lambda = 0)
anova(fit)
predict(fit, data.frame(age = 14, Sex = c("Male", "Female")), interval = "confidence")
plot(fit, which = 1)

if (requireNamespace("emmeans", quietly = TRUE)) pairs(emmeans::emmeans(fit, ~ Sex | age))
if (requireNamespace("broom", quietly = TRUE)) broom::tidy(fit, conf.int = TRUE)
}
