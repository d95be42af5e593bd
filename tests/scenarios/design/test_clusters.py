"""Designs with periods, sequences and expressions, as people write them."""
import pytest

from harness import csv_rows, geesim
from studies import data_of, saved

WEDGE = """\
replicates: 4
design:
  subjects: 24
  visits: {periods: 4, members: 15, cohort: true}
  covariates:
    columns:
      treated: {sequences: stepped_wedge}
      arm: {levels: [placebo, drug], balanced: true}
      x: {mean: 0.1 * time + 0.3 * previous(y)}
      dose: {mean: 2 * x}
  terms: treated + factor(time) + x
  coefficients: {terms: {treated: 0.3, x: 0.5}}
  errors: {correlation: {nested: {period: 0.08, cluster: 0.04, member: 0.3}}}
  dropout: {logit: '-2 + 0.7 * previous(y) + 0.4 * (arm == "drug")'}
estimators: {method: gee}
"""


def test_generate_writes_periods_and_members_and_check_states_the_truth(tmp_path):
    rows = csv_rows(data_of(tmp_path, WEDGE))
    assert list(rows[0])[:5] == ["id", "time", "period", "member", "y"]
    assert all(row["time"] == row["period"] for row in rows)
    assert [row["member"] for row in rows[:16]] == [*map(str, range(1, 16)), rows[15]["member"]]
    assert rows[15]["period"] == "2" and len(rows) < 24 * 4 * 15
    words = " ".join(geesim("check", saved(tmp_path, WEDGE)).stdout.split())
    assert "the equation that draws the response" in words


def test_sequences_may_name_levels_over_plain_visits(tmp_path):
    rows = csv_rows(data_of(tmp_path, """\
design:
  subjects: 4
  visits: {times: [0, 7]}
  covariates: {columns: {drug: {levels: [A, B], sequences: [[A, B], [B, A]]}}}
  coefficients: [1]
estimators: {method: gee}
"""))
    orders = [first["drug"] + second["drug"] for first, second in zip(rows[::2], rows[1::2])]
    assert sorted(orders) == ["AB", "AB", "BA", "BA"]


@pytest.mark.parametrize("old, new, line, words", [
    ("0.1 * time", "0.1 * x", 9, ["columns.x.mean", "x depends on itself", "'previous(x)'"]),
    ("0.1 * time", "dose", 9, ["depends on itself", "dose needs x needs dose"]),
    ("0.1 * time", "0.1 * tiem", 9, ["did you mean 'time'"]),
    ("0.3 * previous(y)}", "y}", 9, ["did you mean 'previous(y)'"]),
    ("0.3 * previous(y)}", "previous(y + 1)}", 9, ["one name"]),
    ("0.3 * previous(y)}", "previus(y)}", 9, ["previous"]),
    ("mean: 2 * x", "law: binary, probability: x", 10, ["from 0 to 1, but came to"]),
    ("mean: 2 * x", "law: student_t, df: x", 10, ["only mean and scale"]),
    ("mean: 2 * x", "law: binary, probability: plogis(x), sd: 2", 10, ["unknown key"]),
    (", cohort: true", "", 14, ["cohort: true"]),
    ("periods: 4, members: 15, cohort: true", "periods: 4", 4, ["'members' is missing"]),
    ("periods: 4, members: 15", "count: 4, members: 15", 4, ["goes with 'periods'"]),
    ("{periods: 4, members: 15, cohort: true}", "4", 13, ["seen in periods"]),
    ("cluster: 0.04", "cluster: 0.2", 13, ["not positive definite", "cluster is too far above"]),
    ("member: 0.3", "member: 0.97", 13, ["not positive definite", "must be below 1"]),
    ("member: 0.3", "membre: 0.3", 13, ["did you mean 'member'"]),
    ("nested: {period: 0.08, cluster: 0.04, member: 0.3}", "ar1: 0.5", 13, ["use nested"]),
    ("stepped_wedge", "steped_wedge", 7, ["did you mean 'stepped_wedge'"]),
    ("stepped_wedge", "[[0, 0, 1, 1], [0, 0, 1, 1]]", 7, ["confounds treatment with period"]),
    ("stepped_wedge", "[[0, 1], [1, 0]]", 7, ["each of 4 periods"]),
    ("periods: 4", "periods: 2", 7, ["confounds", "three periods"]),
    ("treated + factor", "treated * factor", 7, ["confound", "treated:time=4"]),
    ('"drug"', '"drgu"', 14, ["did you mean 'drug'"]),
    ("dropout: {", "dropout: {slope: 1, ", 14, ["goes with 'rate'"]),
])
def test_a_mistake_is_refused_with_its_place_and_cause(tmp_path, old, new, line, words):
    assert old in WEDGE
    message = geesim("check", saved(tmp_path, WEDGE.replace(old, new)), status=2).stderr
    for word in [f"study.yaml:{line}:", *words]:
        assert word in message


def test_only_exchangeable_and_nested_correlations_pass_a_thousand_rows(tmp_path):
    study = ("design: {subjects: 2, visits: 5000, covariates: {count: 1}, coefficients: [],"
             " errors: {correlation: {%s: 0.1}}}\nestimators: {method: gee}")
    geesim("check", saved(tmp_path, study % "exchangeable"))
    assert "at most 1000 visits" in geesim("check", saved(tmp_path, study % "ar1"), status=2).stderr


def test_a_mean_in_a_formula_is_that_of_the_design_and_not_of_one_data_set(tmp_path):
    study = ("design: {subjects: 2, visits: 1, covariates: {count: 1, mean: 10},"
             " terms: I(x1 - mean(x1)), coefficients: [1]}\nestimators: {method: gee}")
    for row in csv_rows(data_of(tmp_path, study, "--mean")):
        assert float(row["x1"]) - float(row["mean"]) == pytest.approx(10, abs=0.01)
