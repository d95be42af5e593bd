# geepack's GEE, with every term, as an estimator for geesim.
source(Sys.getenv("GEESIM_R"))

serve(function(data) {
  family <- get(sub("gamma", "Gamma", data$family))(data$link)
  model <- geepack::geeglm(data$y ~ 0 + data$x, offset = data$offset, family = family,
                           id = data$subject, waves = match(data$time, sort(unique(data$time))),
                           corstr = data$options$correlation)
  list(estimate = coef(model), se = sqrt(diag(vcov(model))), converged = model$geese$error == 0)
})
