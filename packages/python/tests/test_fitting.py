"""geesim.fit, against the program and statsmodels, and with bad input."""
import json
import pickle
import signal
import threading

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import geesim
from geesim._inputs import columns_in
from geesim.result import Request
from geesim.studies import _call

pytestmark = pytest.mark.filterwarnings("ignore:the robust fit")
FORMULA = "score ~ arm * week + sex + age + marker1"


def fit(data, formula=FORMULA, **options):
    return geesim.fit(formula, data, **{"subject": "patient", "time": "week", **options})


@pytest.mark.parametrize("options", [
    {}, {"method": "gee", "correlation": "ar1"}, {"method": "rsgee", "lambda": 0},
    {"keep": "age", "family": "gamma", "reference": "arm=treated"}])
def test_the_numbers_are_the_programs_in_any_order_of_rows(trial, options):
    trial["old"] = trial["age"] > 55
    trial.to_csv("trial.csv")
    printed = json.loads(_call(
        "fit", "trial.csv", "--formula", FORMULA + " + old", "--subject=patient", "--time=week",
        "--format=json", *(f"--{name}={value}" for name, value in options.items())))
    expected = pd.DataFrame(printed["coefficients"]).set_index("term")
    m = fit(trial.sample(frac=1, random_state=1), FORMULA + " + old", **options)
    assert m.terms == list(expected.index) and list(m.selected) == list(expected["selected"])
    for ours, field in [(m.params, "estimate"), (m.bse, "se"), (m.pvalues, "p_value"),
                        (m.conf_int()[0], "lower"), (np.diag(m.cov_params()) ** 0.5, "se")]:
        np.testing.assert_allclose(ours, expected[field].astype(float), rtol=1e-9)
    np.testing.assert_allclose(m.predict(trial), m.fittedvalues.sort_index())
    np.testing.assert_allclose((m.resid + m.fittedvalues).sort_index(), trial["score"])


def test_a_plain_fit_its_contrasts_and_its_predictions_are_those_of_statsmodels(trial):
    formula = "score ~ arm + C(sex) + np.log(age) + I(week ** 2)"
    theirs = sm.GEE.from_formula(formula, "patient", trial).fit()
    m = fit(trial, formula, method="gee", correlation="independence", covariance="sandwich")
    np.testing.assert_allclose(m.params, theirs.params)
    np.testing.assert_allclose(m.cov_params(), theirs.cov_params(), rtol=1e-6)
    weights = [[0, 1, 0, 0, 4], [0, 0, 1, 2, 0]]
    np.testing.assert_allclose(m.t_test(weights)["se"], theirs.t_test(weights).sd)
    assert m.t_test({"arm=treated": 1, m.terms[4]: 4}).equals(m.t_test(weights[0]))
    assert m.wald_test(weights)["statistic"] == pytest.approx(
        theirs.wald_test(weights, scalar=True).statistic)
    new = trial[::40]
    np.testing.assert_allclose(m.get_prediction(new)[["estimate", "se"]],
                               theirs.get_prediction(new).summary_frame()[["mean", "mean_se"]])


def test_a_dropped_term_has_no_error_and_a_category_keeps_its_order(trial):
    m = fit(trial.assign(arm=pd.Categorical(trial["arm"], ["treated", "placebo"])))
    assert "arm=placebo" in m.terms and not m.selected["marker1"]
    assert m.t_test("marker1")["se"].isna().all() and "marker1" in m.summary().split("Dropped")[1]


def test_a_pickled_fit_still_predicts(trial):
    m = fit(trial, "score ~ arm + poly(week, 2)")
    assert pickle.loads(pickle.dumps(m)).get_prediction(trial[:3]).equals(m.get_prediction()[:3])


def test_rows_with_missing_values_are_dropped_with_a_warning(trial):
    trial = trial.convert_dtypes()
    trial.loc[3, "age"] = trial.loc[7, "arm"] = pd.NA
    trial["unused"] = [[1j]] * len(trial)
    with pytest.warns(geesim.FitWarning, match="2 of 365 rows"):
        m = fit(trial)
    assert list(m.fittedvalues.index[m.fittedvalues.isna()]) == [3, 7]


def test_huge_ids_and_dates_tell_subjects_and_visits_apart(trial):
    coded = trial.assign(patient=2**60 + pd.factorize(trial["patient"])[0],
                         day=pd.Timestamp("2020-01-06") + pd.to_timedelta(trial["week"], "W"))
    np.testing.assert_allclose(fit(coded, time="day", correlation="ar1").params,
                               fit(trial, correlation="ar1").params, rtol=1e-5)


@pytest.mark.parametrize("call, error, message", [
    (lambda d: fit(d[:0]), geesim.InputError, "no rows"),
    (lambda d: fit(pd.DataFrame()), ValueError, "no rows"),
    (lambda d: fit(d.to_numpy()), TypeError, "not ndarray"),
    (lambda d: fit(d, 3), TypeError, "formula"),
    (lambda d: fit(d, "score ~ agee"), geesim.InputError, "did you mean 'age'"),
    (lambda d: fit(d, corelation="ar1"), geesim.InputError, "did you mean 'correlation'"),
    (lambda d: fit(d, subject=d["patient"]), TypeError, "names of columns"),
    (lambda d: fit(d.assign(age=1j)), TypeError, "'age'"),
    (lambda d: fit(d.replace({"age": {46: np.inf}})), geesim.InputError, "'age': 'inf'"),
    (lambda d: fit(d.assign(score=np.nan)), geesim.InputError, "score"),
    (lambda d: fit(d).t_test({"nothing": 1}), geesim.InputError, "none of the terms"),
    (lambda d: fit(d).t_test([1, 2]), geesim.InputError, "needs 7 weights"),
    (lambda d: fit(d).predict(d.assign(arm="other")), geesim.InputError, "other")])
def test_bad_input_raises(trial, call, error, message):
    with pytest.raises(error, match=message):
        call(trial)


@pytest.mark.filterwarnings("error")
def test_a_failed_fit_is_never_silent(trial):
    separated = trial.assign(score=(trial["age"] > 55).astype(int))
    with pytest.raises((geesim.FitError, geesim.FitWarning)):
        fit(separated, "score ~ age", family="binomial", method="gee")


def test_other_threads_run_during_a_fit_and_can_interrupt_it():
    chance = np.random.default_rng(1)
    data = pd.DataFrame(chance.standard_t(2, (20000, 300))).add_prefix("x")
    data = data.assign(y=data.sum(axis=1) + chance.standard_t(1, 20000), id=data.index // 5)
    request = Request(columns_in(data, None), None, [("response", "y"), ("subject", "id")], 1, True)
    main, inside = threading.get_ident(), threading.Event()
    interrupter = threading.Thread(
        target=lambda: inside.wait() and signal.pthread_kill(main, signal.SIGINT))
    interrupter.start()
    finished = []
    with pytest.raises(KeyboardInterrupt):
        inside.set()
        # list.extend runs no Python code between the fit and noting its end.
        finished.extend(map(geesim._core.fit, *zip(request)))
    interrupter.join()
    assert not finished
