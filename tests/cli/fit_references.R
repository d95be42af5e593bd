# Writes data sets of geepack into the folder that is its argument, and prints what gee and
# robustbase estimate from them as JSON.
setwd(commandArgs(trailingOnly = TRUE)[1])

prepare <- function(name, package, make) {
  found <- new.env()
  data(list = name, package = package, envir = found)
  frame <- na.omit(make(found[[name]]))
  frame[order(frame$id, frame$time), ]
}

sets <- list(
  dietox = prepare("dietox", "geepack", function(d) {
    data.frame(id = as.integer(d$Pig), time = d$Time, y = d$Weight, week = d$Time,
               copper = as.integer(d$Cu), start = d$Start)
  }),
  ohio = prepare("ohio", "geepack", function(d) {
    data.frame(id = d$id, time = d$age + 3, y = d$resp, age = d$age, smoke = d$smoke)
  }),
  seizure = prepare("seizure", "geepack", function(d) {
    long <- reshape(d, varying = list(c("base", "y1", "y2", "y3", "y4")), v.names = "y",
                    direction = "long")
    with(long, data.frame(id, time, y, trt, after = as.integer(time > 1), age,
                          exposure = log(ifelse(time == 1, 8, 2))))
  })
)
# Most pigs lose visits, and one in four keeps only its first.
sets$gaps <- subset(sets$dietox, ifelse(id %% 4 == 0, time == 1, (id + time^2) %% 5 != 0))
for (name in names(sets)) write.csv(sets[[name]], paste0(name, ".csv"))

formulas <- list(dietox = y ~ week + copper + start, gaps = y ~ week + copper + start,
                 ohio = y ~ age + smoke, seizure = y ~ trt + after + age + offset(exposure))
families <- list(dietox = gaussian, gaps = gaussian, ohio = binomial, seizure = poisson)

with_gee <- function(name, ...) {
  frame <- sets[[name]]
  arguments <- list(formulas[[name]], id = frame$id, data = frame, family = families[[name]],
                    tol = 1e-10, maxiter = 200, ...)
  capture.output(model <- suppressMessages(do.call(gee::gee, arguments)))
  list(estimate = unname(coef(model)), se = unname(sqrt(diag(model$robust.variance))))
}

# glmrob does not fully support offsets.
with_glmrob <- function(name) {
  formula <- reformulate(labels(terms(formulas[[name]])), "y")
  model <- robustbase::glmrob(formula, families[[name]], sets[[name]], method = "Mqle",
                              control = robustbase::glmrobMqle.control(acc = 1e-10, maxit = 500))
  list(estimate = unname(coef(model)))
}

references <- list()
for (name in names(sets)) {
  references[[name]] <- list(independence = with_gee(name, corstr = "independence"),
                             exchangeable = with_gee(name, corstr = "exchangeable"))
}
for (name in c("dietox", "ohio", "seizure")) {
  references[[name]]$ar1 <- with_gee(name, corstr = "AR-M", Mv = 1)
}
for (name in c("ohio", "seizure")) references[[name]]$glmrob <- with_glmrob(name)
cat(jsonlite::toJSON(references, digits = NA))
