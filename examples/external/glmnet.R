# glmnet's elastic net as an estimator for geesim. Its options are `alpha`, from 0 for the ridge to
# 1 for the lasso, and `rule`, which of the two cross-validated values of lambda to take.
source(Sys.getenv("GEESIM_R"))

serve(function(data) {
  options <- modifyList(list(alpha = 1, rule = "lambda.1se"), data$options)
  ones <- colnames(data$x) == "intercept"
  # By its name, a family has its usual link and glmnet's fastest code.
  usual <- c(gaussian = "identity", poisson = "log", binomial = "logit")[data$family]
  family <- data$family
  if (!data$link %in% usual) family <- get(sub("gamma", "Gamma", family))(data$link)
  # A subject's rows are correlated, so they are left out together.
  fold <- sample(rep_len(1:5, max(data$subject)))[data$subject]
  model <- glmnet::cv.glmnet(data$x[, !ones], data$y, family = family, foldid = fold,
                             offset = if (any(data$offset != 0)) data$offset,
                             alpha = options$alpha, intercept = any(ones))
  coef(model, s = options$rule)
})
