library(testthat)
library(geesim)

test_check("geesim")
