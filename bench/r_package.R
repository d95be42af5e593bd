# The time of one call of the R package's fit_gee() on 500 rows and 20 terms, beside geeglm().
# It needs the package installed, and fails if a call takes 5 ms or more.
#
#     Rscript bench/r_package.R
target_ms <- 5

set.seed(1)
data <- data.frame(id = rep(1:100, each = 5), visit = 1:5, x = matrix(rnorm(500 * 19), 500))
signal <- data$x.1 + 0.5 * data$x.2 - 0.5 * data$x.3
data$y <- signal + rnorm(100)[data$id] + rnorm(500)
data$event <- as.numeric(runif(500) < plogis(signal))
terms <- paste0("x.", 1:19)

# The least over several rounds of the CPU time of one call.
milliseconds <- function(call, calls = 20, rounds = 3) {
  one_round <- function() system.time(for (k in seq_len(calls)) call(), gcFirst = FALSE)
  seconds <- replicate(rounds, sum(one_round()[1:2]))
  1000 * min(seconds) / calls
}

times <- sapply(c(gaussian = "y", binomial = "event"), function(response) {
  formula <- reformulate(terms, response)
  family <- if (response == "y") gaussian() else binomial()
  ours <- function(method, compare = TRUE) {
    function() {
      geesim::fit_gee(formula, data, "id", "visit", family, method = method, compare = compare)
    }
  }
  id <- data$id
  theirs <- function() geepack::geeglm(formula, family, data, id = id, corstr = "exchangeable")
  c(gee = milliseconds(ours("gee")), rtgee = milliseconds(ours("rtgee")),
    `rtgee, compare = FALSE` = milliseconds(ours("rtgee", FALSE)),
    geeglm = milliseconds(theirs, calls = 5),
    glm = milliseconds(function() glm(formula, family, data), calls = 5))
})
cat("Milliseconds for one call\n")
print(round(times, 1))
quit(status = max(times[c("gee", "rtgee"), ]) >= target_ms)
