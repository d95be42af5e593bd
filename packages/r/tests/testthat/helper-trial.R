# An invented trial, in the order of patients and weeks. Neither `marker` nor `site` matters.
make_trial <- function(patients = 60) {
  set.seed(1)
  trial <- expand.grid(week = c(0, 4, 8), patient = seq_len(patients))
  rows <- nrow(trial)
  trial$arm <- factor(trial$patient %% 2, 0:1, c("placebo", "drug"))
  trial$site <- c("east", "north", "west")[trial$patient %% 3 + 1]
  trial$age <- round(rnorm(patients, 50, 8))[trial$patient]
  trial$marker <- rnorm(rows)
  trial$days <- sample(20:30, rows, replace = TRUE)
  level <- rnorm(patients)[trial$patient]
  effect <- (trial$arm == "drug") * trial$week
  trial$score <- 10 + 0.2 * trial$age - 0.5 * effect + level + rnorm(rows)
  trial$events <- rpois(rows, trial$days * exp(-2 - 0.05 * effect + level / 4))
  trial$better <- runif(rows) < plogis(-0.5 + 0.2 * effect + level / 2)
  trial
}

has_program <- function() !inherits(try(find_program(), silent = TRUE), "try-error")
