# The four scores, for the plain R versions of the tuning rules.

list(
  sgee = list(psi = function(u, k) u, slope = function(u, k) u^0, constants = NA,
              usual = NA),
  rsgee = list(
    psi = function(u, k) pmax(-k, pmin(k, u)), slope = function(u, k) abs(u) <= k,
    constants = 1.345, usual = 1.345
  ),
  ersgee = list(
    psi = function(u, k) u * exp(-u^2 / k),
    slope = function(u, k) (1 - 2 * u^2 / k) * exp(-u^2 / k),
    constants = c(2.3476, 2.7875, 3.3794, 4.2414, 5.6792, 8.9081, 22.4744), usual = 8.9081
  ),
  rtgee = list(
    psi = function(u, k) (abs(u) < k) * u * (1 - (u / k)^2)^2,
    slope = function(u, k) (abs(u) < k) * (1 - (u / k)^2) * (1 - 5 * (u / k)^2),
    constants = c(2.6972, 2.8972, 3.1369, 3.4437, 3.8827, 4.6851, 7.0414), usual = 4.6851
  )
)
