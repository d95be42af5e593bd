"""A study's tests, own metrics and extras, against closed forms, R and the export."""
import io
import json
import math
import re
import sys
from pathlib import Path

import pandas
import pytest
import yaml
from scipy import stats

from harness import ROOT, csv_rows, geesim, rscript
from sample_runs import computed, records, run, table

ARMS = {"columns": {"arm": {"levels": ["placebo", "drug"], "balanced": True}}}
DESIGN = {"subjects": 200, "visits": 3, "covariates": ARMS, "terms": "arm * factor(time)",
          "coefficients": {"terms": {"arm=drug": 0.1, "arm=drug:time=3": 0.2}},
          "errors": {"correlation": {"exchangeable": 0.5}}}
LAST = "arm=drug + arm=drug:time=3"
TESTS = {"last": {"contrast": LAST, "level": 0.025, "side": "greater"},
         "interaction": {"joint": "arm:factor(time)"}}


def write(**changes):
    study = {"replicates": 40, "design": DESIGN, "estimators": [{"method": "gee"}], **changes}
    Path("study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))


def measured(text=None):
    return {(row["metric"], row["term"]): [float(row[name] or "nan")
                                           for name in ("value", "mcse", "replicates")]
            for row in csv_rows(text or table())}


def exported(*options):
    return pandas.read_csv(io.StringIO(geesim("export", "r.h5", *options).stdout))


def external(code):
    Path("own.py").write_text(f"import geesim\nimport numpy as np\n{code}\ngeesim.serve(fit)\n")
    return [{"method": "own", "command": [sys.executable, "own.py"]}]


def test_power_and_level_are_those_of_the_closed_forms():
    write(replicates=3000, tests={
        **TESTS, "margin": {"contrast": LAST + " - 0.3", "level": 0.1, "side": "less"},
        "null": {"joint": "time=2, arm=drug:time=2"}})
    run("--threads", 1)
    found = measured()
    # The difference of two means of 100 at the last visit; and the changes from the first visit,
    # whose differences have the variance 0.02 and the correlation 1/2.
    expected = {"last": stats.nct.sf(stats.t.isf(0.025, 198), 198, 0.3 / math.sqrt(0.02)),
                "interaction": stats.ncf.sf(stats.f.isf(0.05, 2, 197), 2, 197, 0.04 / 0.02 / 0.75),
                "margin": 0.1, "null": 0.05}
    for name, rate in expected.items():
        value, mcse, fits = found["rejection", name]
        assert abs(value - rate) < 3.5 * mcse and fits == 3000, name
    assert abs(found["sd", "last"][0] - math.sqrt(0.02)) < 3.5 * found["sd", "last"][1]
    assert {metric for metric, term in found if term == "interaction"} == {"rejection"}


def test_each_fit_answers_as_geepack_does():
    write(replicates=1, tests=TESTS, design={**DESIGN, "subjects": 30},
          estimators=[{"method": "gee", "correlation": "independence", "covariance": "sandwich"}])
    run()
    Path("d.csv").write_text(geesim("generate", "study.yaml").stdout)
    expected = rscript("-e", """
        d <- read.csv("d.csv"); d$arm <- factor(d$arm, c("placebo", "drug"))
        m <- geepack::geeglm(y ~ arm * factor(time), id = d[[1]], data = d)
        b <- coef(m); v <- vcov(m); w <- c(0, 1, 0, 0, 0, 1); se <- sqrt(c(w %*% v %*% w))
        wald <- c(b[5:6] %*% solve(v[5:6, 5:6], b[5:6]))
        cat(format(c(sum(w * b), se, pnorm(-sum(w * b) / se), 1 - pchisq(wald, 2)),
                   digits = 12))""")
    rows = exported().set_index("term")
    found = [*rows.loc["last", ["estimate", "se", "p_value"]], rows.p_value["interaction"]]
    assert found == pytest.approx([float(word) for word in expected.split()], rel=1e-6)


def test_own_metrics_equal_what_pandas_makes_of_the_export():
    write(tests=TESTS, estimators=[{"method": "rtgee", "keep": "arm"}], metrics={
        "mae": {"mean": "abs(estimate - truth)"}, "spread": {"sd": "estimate / se"},
        "middle": {"median": "phi"}, "dependence": {"mean": "alpha"}})
    run()
    found, fits = measured(), exported("--level", "fits")
    last = exported().query("term == 'last'")
    errors = (last.estimate - last.truth).abs()
    assert found["mae", "last"] == pytest.approx([errors.mean(), errors.sem(), 40])
    assert found["rmse", "last"][0] == pytest.approx(math.sqrt((errors ** 2).mean()))
    assert found["spread", "last"][0] == pytest.approx((last.estimate / last.se).std())
    assert found["middle", ""][0] == pytest.approx(fits.phi.median()) == pytest.approx(1, abs=0.1)
    assert found["dependence", ""][0] == pytest.approx(0.5, abs=0.05)
    assert found["false_positives", ""][0] == pytest.approx(fits.false_positives.mean())
    assert found["safeguarded", ""][0] == pytest.approx(fits.safeguards.notna().mean())


def test_a_run_goes_on_until_an_own_metric_is_precise():
    write(metrics={"high": {"mean": "phi > 1"}})
    run("--until", "high=0.03")
    _, mcse, fits = measured()["high", ""]
    assert mcse <= 0.03 and 250 < fits < 330
    assert "did you mean 'high'" in run("--until", "hihg=0.03", status=2).stderr


def test_questions_that_come_later_cost_only_the_fits_that_they_need():
    write()
    run()
    before = records("r.h5")
    write(tests={"arm": {"contrast": "2 * arm=drug"}}, metrics={"mae": {"mean": "abs(estimate)"}})
    assert computed(run()) == 0 and measured()["mae", "arm"][2] == 40
    write(tests=TESTS)
    assert computed(run()) == 40 and records("r.h5") == before
    run(output="fresh.h5")
    assert table() == table("fresh.h5")
    write(tests={"renamed": {"contrast": "arm=drug:time=3 + arm=drug + 1", "level": 0.01}})
    assert computed(run()) == 0 and measured()["rejection", "renamed"][2] == 40


def test_an_external_method_has_the_frame_and_answers_with_its_covariance():
    write(replicates=3, tests=TESTS, metrics={"many": {"mean": "word == 'two arms'"}},
          estimators=external("""
def fit(data):
    arms = "two arms" if len(set(data.frame["arm"])) == 2 else "other"
    return {"estimate": np.arange(6.0), "covariance": np.eye(6) + 1, "selected": [True] * 6,
            "extra": {"word": arms, "status": 2.5}}"""))
    run("--allow-external")
    rows, fits = exported().set_index("term"), exported("--level", "fits")
    assert [*rows.loc["last"].iloc[0][["estimate", "se"]]] == pytest.approx([6, math.sqrt(6)])
    assert rows.p_value["interaction"].iloc[0] == pytest.approx(stats.chi2.sf(14, 2))
    assert [*fits.word, *fits.extra_status] == ["two arms"] * 3 + [2.5] * 3
    assert measured()["many", ""][0] == 1 and measured()["safeguarded", ""][2] == 0


def test_what_the_fits_cannot_answer_has_no_value_and_a_reason():
    write(replicates=3, tests=TESTS, metrics={"typo": {"mean": "roh"}}, estimators=external("""
def fit(data):
    return {"estimate": [0, 1, 0, 0, 0, 0], "se": [None, 0.1] + [None] * 4,
            "extra": {"rho": 1}}"""))
    done = run("--allow-external")
    said = " ".join((done.stdout + done.stderr).split())
    assert "no usable covariance" in said and "did you mean 'rho'" in said
    assert measured()["rejection", "last"][2] == 0 and measured()["bias", "last"][2] == 3


def test_a_file_of_an_older_format_takes_new_questions():
    old = ROOT / "tests/outputs/file/format_1.h5"
    Path("more.yaml").write_text(json.dumps({"tests": {"twice": {"contrast": "2 * x1"}},
                                             "metrics": {"loss": {"mean": "squared_error"}}}))
    rows = csv_rows(geesim("table", old, "--questions", "more.yaml", "--format", "csv").stdout)

    def values(metric, term=""):
        return [float(row["value"]) for row in rows
                if (row["metric"], row["term"]) == (metric, term) and row["value"]]

    assert values("loss") == pytest.approx(values("amse")) and values("loss")
    assert values("rmse", "twice") == pytest.approx([2 * v for v in values("rmse", "x1")])
    assert values("safeguarded") == []


def test_a_tie_at_zero_is_selected_and_keeps_its_interval():
    write(replicates=200, estimators=[{"method": "gee", "correlation": "independence"}],
          design={"subjects": 40, "visits": 1, "family": "binomial", "covariates": ARMS,
                  "terms": "arm", "intercept": 0, "coefficients": [0.4]})
    run()
    ties = exported().query("term == 'arm=drug' and abs(estimate) < 1e-12")
    assert len(ties) > 5 and ties.selected.all() and (ties.upper > 0.4).all()
    assert measured()["selected", "arm=drug"][0] == 1


@pytest.mark.parametrize("questions, place, cause", [
    ({"tests": {"a": {"contrast": "arm=drog"}}}, "tests.a.contrast", "did you mean 'arm=drug'"),
    ({"tests": {"a": {"joint": "arm", "side": "less"}}}, "tests.a.side", "no side"),
    ({"tests": {"a": {"contrast": "arm=drug", "level": 5}}}, "tests.a.level", "below 1"),
    ({"tests": {"intercept": {"contrast": "arm=drug"}}}, "tests.intercept", "name of a term"),
    ({"tests": {"a": {"level": 0.1}}}, "tests.a", "exactly one of the keys contrast, joint"),
    ({"metrics": {"bias": {"mean": "estimate"}}}, "metrics.bias", "built-in metric"),
    ({"metrics": {"a,b": {"mean": "estimate"}}}, "metrics.a,b", "no comma"),
    ({"metrics": {"a": {"mean": "estimat"}}}, "metrics.a.mean", "did you mean 'estimate'"),
    ({"metrics": {"a": {"sd": "abs(se"}}}, "metrics.a.sd", "expected ')'"),
    ({"until": {"metric": "mae", "mcse": 0.1}}, "until.metric", "'mae'")])
def test_a_bad_question_is_refused_with_its_place(questions, place, cause):
    write(**questions)
    error = geesim("check", "study.yaml", status=2).stderr
    assert re.search(rf"study.yaml:\d+: {place}: ", error) and cause in error


def test_the_manuals_study_runs():
    manual = (ROOT / "docs/questions.md").read_text()
    Path("study.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.S)[1])
    run("--replicates", 20)
    assert measured()["worthwhile", "week12"][2] == measured()["rejection", "any_effect"][2] == 20
