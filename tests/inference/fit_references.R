# Writes data sets of geepack into the folder that is its argument, and prints what gee,
# geepack and robustbase estimate from them as JSON.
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
sets$balanced <- subset(sets$dietox, time <= 11)
for (name in names(sets)) write.csv(sets[[name]], paste0(name, ".csv"))

growth <- y ~ week + copper + start
formulas <- list(dietox = growth, gaps = growth, balanced = growth, ohio = y ~ age + smoke,
                 seizure = y ~ trt + after + age + offset(exposure))
families <- list(dietox = gaussian, gaps = gaussian, balanced = gaussian, ohio = binomial,
                 seizure = poisson)

fit_with <- function(package_function, name, ...) {
  frame <- sets[[name]]
  do.call(package_function,
          list(formulas[[name]], id = frame$id, data = frame, family = families[[name]], ...))
}

with_geepack <- function(name, correlation) {
  model <- fit_with(geepack::geeglm, name, corstr = correlation,
                    control = geepack::geese.control(epsilon = 1e-10))
  list(estimate = unname(coef(model)), se = unname(sqrt(diag(vcov(model)))))
}

with_gee <- function(name) {
  capture.output(model <- suppressMessages(
    fit_with(gee::gee, name, corstr = "AR-M", Mv = 1, tol = 1e-10, maxiter = 200)
  ))
  list(estimate = unname(coef(model)), se = unname(sqrt(diag(model$robust.variance))))
}

# glmrob does not fully support offsets.
with_glmrob <- function(name) {
  formula <- reformulate(labels(terms(formulas[[name]])), "y")
  model <- robustbase::glmrob(formula, families[[name]], sets[[name]], method = "Mqle",
                              control = robustbase::glmrobMqle.control(acc = 1e-10, maxit = 500))
  list(estimate = unname(coef(model)))
}

# The two packages estimate a correlation differently. geesim's exchangeable one is geepack's, and
# on balanced data its AR(1) is gee's.
references <- list()
for (name in names(sets)) {
  references[[name]] <- sapply(c("independence", "exchangeable"), with_geepack, name = name,
                               simplify = FALSE)
}
for (name in c("balanced", "ohio", "seizure")) references[[name]]$ar1 <- with_gee(name)
for (name in c("ohio", "seizure")) references[[name]]$glmrob <- with_glmrob(name)
cat(jsonlite::toJSON(references, digits = NA))
