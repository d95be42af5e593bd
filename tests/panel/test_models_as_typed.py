"""Visits, responses, periods and weights of `geesim fit`, as people have them in their files."""
import json
import math
import random

import pytest

from harness import csv_rows, geesim

PLAIN = ["--method", "gee", "--correlation", "independence"]


@pytest.fixture
def write(tmp_path):
    random.seed(1)

    def write_rows(rows):
        rows = list(rows)
        random.shuffle(rows)
        lines = [rows[0].keys(), *(row.values() for row in rows)]
        path = tmp_path / "d.csv"
        path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
        return path
    return write_rows


def noise():
    return random.gauss(0, 1)


def run(path, formula, *options, **more):
    return geesim("fit", path, "--subject", "id", "--formula", formula, *options, **more)


def fit(path, formula, *options):
    return json.loads(run(path, formula, "--format", "json", *options).stdout)


def estimates(result):
    return {one["term"]: one["estimate"] for one in result["coefficients"]}


def test_labels_order_the_visits_and_the_levels_and_set_the_lags(write):
    weeks = {"Baseline": 0, "Week 2": 2, "Week 8": 8, "Month 6": 6 * 365.25 / 12 / 7}
    path = write(dict(id=i, t=label, week=week, y=i % 3 + noise())
                 for i in range(30) for label, week in weeks.items())
    options = ["--method", "gee", "--correlation", "ar1"]
    labelled = fit(path, "y ~ t", "--time", "t", *options)
    numbered = fit(path, "y ~ factor(week)", "--time", "week", *options)
    assert list(estimates(labelled)) == ["intercept", "t=Week 2", "t=Week 8", "t=Month 6"]
    assert list(estimates(labelled).values()) == pytest.approx(list(estimates(numbered).values()))
    assert labelled["correlation"]["alpha"] == pytest.approx(numbered["correlation"]["alpha"])
    assert any("Month 6 = 26.09, in weeks" in note for note in labelled["notes"])


def test_labels_that_say_no_order_take_it_from_levels(write):
    path = write(dict(id=i, t=season, dose=["low", "high"][i % 2], y=noise())
                 for i in range(20) for season in ("spring", "summer", "autumn"))
    model = [path, "y ~ t + dose", "--time", "t", *PLAIN]
    assert '--levels "t=autumn,spring,summer"' in run(*model, status=2).stderr
    assert "'autumn', which is not among" in run(*model, "--levels", "t=spring,summer",
                                                 status=2).stderr
    ordered = fit(*model, "--levels", "t=spring,summer,autumn,dose=low,high")
    assert list(estimates(ordered)) == ["intercept", "t=summer", "t=autumn", "dose=high"]


def test_a_binary_response_may_be_ones_and_twos_or_a_comparison(write):
    draws = [(i, noise(), random.random() < 0.4) for i in range(60) for _ in range(3)]
    path = write(dict(id=i, x=x, y=int(y), coded=y + 1, state="ill" if y else "well")
                 for i, x, y in draws)
    usual, coded, compared = (fit(path, left + " ~ x", "--family", "binomial", *PLAIN)
                              for left in ("y", "coded", "state == 'ill'"))
    assert estimates(coded) == estimates(usual) == estimates(compared)
    assert "the response counts '2' as 1 and '1' as 0" in coded["notes"]


def test_the_subject_as_a_factor_gives_the_within_estimate(write):
    pairs = [(i + noise(), i + noise()) for i in range(12) for _ in range(2)]
    path = write(dict(id=k // 2, x=x, y=y) for k, (x, y) in enumerate(pairs))
    steps = [(b[0] - a[0], b[1] - a[1]) for a, b in zip(pairs[::2], pairs[1::2])]
    within = sum(x * y for x, y in steps) / sum(x * x for x, _ in steps)
    assert estimates(fit(path, "y ~ x + factor(id)", *PLAIN))["x"] == pytest.approx(within)


def test_repeated_times_get_both_readings_and_each_advice_works(write):
    path = write(dict(id=i, phase=phase, t=t, y=noise())
                 for i in range(16) for phase in (1, 2, 3) for t in range(5))
    message = run(path, "y ~ phase", "--time", "t", status=2).stderr
    for words in ("crossover, there are 16 subjects", "--period phase",
                  "48 independent subjects", "--subject phase,id"):
        assert words in message
    assert fit(path, "y ~ phase", "--period", "phase", *PLAIN)["subjects"] == 16


def test_periods_hold_many_rows_and_members_one_each(write, tmp_path):
    path = write(dict(id=i, year=year, who=who, pair=who // 2, x=noise(), y=i % 4 + noise())
                 for i in range(12) for year in (2020, 2022) for who in range(4))
    unordered = fit(path, "y ~ x", "--method", "gee", "--cv", 3)
    cohort = fit(path, "y ~ x", "--method", "gee", "--cv", 3, "--period", "year", "--member", "who",
                 "--fitted", tmp_path / "rows.csv")
    assert estimates(cohort) == pytest.approx(estimates(unordered))
    assert cohort["mse_cv"] == pytest.approx(unordered["mse_cv"])
    assert [row["time"] for row in csv_rows((tmp_path / "rows.csv").read_text())] == [
        row["year"] for row in csv_rows(path.read_text())]
    assert "the same period" in run(path, "y ~ x", "--period", "year", "--member", "pair",
                                    status=2).stderr
    assert "one row at each time" in run(path, "y ~ x", "--period", "year", "--correlation", "ar1",
                                         status=2).stderr


@pytest.mark.parametrize("are_variances", [True, False])
def test_weights_that_are_no_variances_get_a_note_that_names_the_other_flag(write, are_variances):
    weights = [math.exp(0.6 * noise()) for _ in range(300)]
    path = write(dict(id=i, w=w, x=noise(), y=noise() / (math.sqrt(w) if are_variances else 1))
                 for i, w in enumerate(weights) for _ in range(3))
    notes = run(path, "y ~ x", "--weights", "w", "--lambda", 0).stderr
    assert ("--sampling-weights" in notes) != are_variances and "outliers" not in notes


def test_a_model_of_dropout_reads_other_columns_and_takes_no_response_for_leaving(write):
    rows = [dict(id=i, t=t, site="ab"[i % 2], y=noise() if t <= last else "NA")
            for i, last in enumerate(random.choices(range(4), k=80)) for t in range(4)]
    model = ["y ~ t", "--time", "t", *PLAIN, "--dropout-model"]
    terms = "previous(y) + I(site == 'b')"
    with_gaps = estimates(fit(write(rows), *model, terms))
    path = write(row for row in rows if row["y"] != "NA")
    assert with_gaps == estimates(fit(path, *model, terms)) != estimates(fit(path, *model[:-1]))
    assert "did you mean 'site'?" in run(path, *model, "previous(y) + sit", status=2).stderr


def test_an_extreme_sampling_weight_is_named_and_one_of_zero_drops_its_row(write):
    path = write(dict(id=k // 2, w={0: 0, 1: 50}.get(k, 2), x=noise(), y=noise())
                 for k in range(60))
    result = fit(path, "y ~ x", "--sampling-weights", "w", *PLAIN)
    assert result["dropped_rows"] == 1
    assert any("is 25 times their median" in note for note in result["notes"])
