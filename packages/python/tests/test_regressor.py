"""GEERegressor within scikit-learn."""
import numpy as np
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import geesim

COLUMNS = ["week", "baseline", "age", "marker1", "marker2"]


def test_it_passes_scikit_learns_checks():
    check_estimator(geesim.GEERegressor())


def test_it_is_the_fit_of_a_formula(trial):
    options = {"correlation": "ar1", "family": "gamma"}
    model = geesim.GEERegressor(keep=["age", 3], **options).fit(
        trial[COLUMNS], trial["score"], groups=trial["patient"], time=trial["week"])
    m = geesim.fit("score ~ " + " + ".join(COLUMNS), trial, subject="patient", time="week",
                   keep=["age", "marker1"], compare_with_plain=False, **options)
    np.testing.assert_allclose([model.intercept_, *model.coef_], m.params)
    np.testing.assert_allclose(model.predict(trial[COLUMNS]), m.fittedvalues)
    assert list(model.selected_) == list(m.selected[1:]) and model.result_.n_subjects == 80


def test_it_is_tuned_in_a_pipeline_by_folds_of_subjects(trial):
    search = GridSearchCV(make_pipeline(StandardScaler(), geesim.GEERegressor()),
                          {"geeregressor__method": ["sgee", "rtgee"]}, cv=GroupKFold(4),
                          error_score="raise")
    search.fit(trial[COLUMNS], trial["score"], groups=trial["patient"],
               geeregressor__groups=trial["patient"])
    assert search.best_score_ > 0.1 and search.best_estimator_[-1].result_.n_subjects == 80
