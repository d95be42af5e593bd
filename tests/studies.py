"""Small studies for the tests of the study language."""
from harness import geesim

STUDY = """\
name: small
seed: 3
replicates: 2
design:
  subjects: 12
  visits: 3
  covariates:
    count: 4
    correlation: {ar1: 0.5}
  coefficients: [0.7, -0.4]
  errors: {law: student_t, df: 3, correlation: {exchangeable: 0.7}}
  contamination:
    - {target: response, fraction: 0.2, add: {law: normal, mean: 10}}
estimators:
  - method: [sgee, rtgee]
    correlation: exchangeable
"""


def changed(old, new):
    assert old in STUDY
    return STUDY.replace(old, new)


def saved(folder, text, name="study.yaml"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def data_of(folder, text, *arguments):
    return geesim("generate", saved(folder, text), *arguments).stdout
