# A generator for geesim: a trial whose responses follow a random walk about each subject's mean.
source(Sys.getenv("GEESIM_R"))

serve(function(design) {
  data <- expand.grid(time = seq_len(design$visits) - 1, id = seq_len(design$subjects))
  data$arm <- sample(rep_len(design$levels$arm, design$subjects))[data$id]
  drug <- data$arm == "drug"
  beta <- design$coefficients
  mean <- beta[["intercept"]] + beta[["arm=drug"]] * drug +
    (beta[["time"]] + beta[["arm=drug:time"]] * drug) * data$time
  steps <- rnorm(nrow(data), sd = design$options$step)
  data$y <- mean + ave(steps, data$id, FUN = cumsum) + rnorm(nrow(data))
  data
})
