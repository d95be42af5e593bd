"""A trial with tests and metrics of its own, for the tests of tables, figures and the report."""
import functools

from harness import geesim
from sample_results import FOLDER

TRIAL = """
replicates: 400
design:
  subjects: 10
  visits: {times: [0, 6, 12]}
  covariates: {columns: {arm: {levels: [placebo, drug], balanced: true}}}
  terms: arm * time
  intercept: 20
  coefficients: {terms: {time: -0.2}}
  errors: {correlation: {exchangeable: 0.5}}
vary:
  drug: {None: {}, Some: {coefficients.terms: {"arm=drug:time": 0.1}}}
  subjects: [6, 8]
tests:
  week12: {contrast: arm=drug + 12 * arm=drug:time, level: 0.025, side: greater}
  arms: {joint: arm + arm:time}
metrics:
  shift: {mean: estimate - 1}
estimators:
  - {method: gee, covariance: sandwich, label: Liberal}
  - {method: gee, covariance: corrected, label: Corrected}
"""


@functools.cache
def trial_result():
    (FOLDER / "trial.yaml").write_text(TRIAL)
    geesim("run", FOLDER / "trial.yaml", "-o", FOLDER / "trial.h5")
    return FOLDER / "trial.h5"
