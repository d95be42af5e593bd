"""geesim's estimators for scikit-learn."""
from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import validation

from ._inputs import Column, as_column, as_settings
from .result import FitResult, Request


class GEERegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A robust GEE that selects among the columns of X.

    The parameters are the keys of a study's estimator, and None leaves one at its default. `keep`
    lists the names or positions of the columns that are exempt from selection.

    After `fit`, `coef_` and `intercept_` are the coefficients, `selected_` marks the columns that
    were chosen, and `result_` is a FitResult with the standard errors and the tests.
    """

    def __init__(self, method: str = "rtgee", *, family: str = "gaussian", link: str | None = None,
                 correlation: str | None = None, order: int | None = None, lag: str | None = None,
                 tuning: str | None = None, selector: str | None = None,
                 criterion: str | None = None, lambda_: float | None = None,
                 fdr: float | None = None, keep: Sequence[str | int] | None = None,
                 constant: float | None = None, scale: float | None = None,
                 start: str | None = None, leverage: str | None = None,
                 inference: str | None = None, covariance: str | None = None,
                 df: str | None = None, fit_intercept: bool = True) -> None:
        self.method = method
        self.family = family
        self.link = link
        self.correlation = correlation
        self.order = order
        self.lag = lag
        self.tuning = tuning
        self.selector = selector
        self.criterion = criterion
        self.lambda_ = lambda_
        self.fdr = fdr
        self.keep = keep
        self.constant = constant
        self.scale = scale
        self.start = start
        self.leverage = leverage
        self.inference = inference
        self.covariance = covariance
        self.df = df
        self.fit_intercept = fit_intercept

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "result_")

    def _checked(self, *data: Any, **rules: Any) -> Any:
        if hasattr(validation, "validate_data"):  # From scikit-learn 1.6 on.
            return validation.validate_data(self, *data, dtype=np.float64, **rules)
        return self._validate_data(*data, dtype=np.float64, **rules)

    def _with_ones(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.column_stack([np.ones(len(x)), x]) if self.fit_intercept else x

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None,
            time: ArrayLike | None = None) -> GEERegressor:
        """`groups` are the subjects; without them every row is a subject of its own."""
        x, response = self._checked(X, y, y_numeric=True, ensure_min_samples=2)
        roles = {"subject": np.arange(len(x)) if groups is None else groups, "time": time}
        columns = [Column("response", response.astype(float), [])]
        for role, values in roles.items():
            if values is not None:
                validation.check_consistent_length(x, values)
                columns.append(as_column(role, pd.Series(values)))
        names = list(getattr(self, "feature_names_in_", [f"x{j}" for j in range(x.shape[1])]))
        options = self.get_params()
        first = int(options.pop("fit_intercept"))
        if self.keep is not None:
            kept = [self.keep] if isinstance(self.keep, (str, int)) else self.keep
            options["keep"] = [name if isinstance(name, str) else names[name] for name in kept]
        settings = as_settings(options | {column.name: column.name for column in columns})
        design = (["intercept"] * first + names, self._with_ones(x))
        request = Request(columns, design, settings, threads=1, compares_with_plain=False)
        self.result_ = FitResult(request, getattr(X, "axes", [pd.RangeIndex(len(x))])[0])
        coefficients = self.result_.coefficients.to_numpy()
        self.coef_ = coefficients[first:]
        self.intercept_ = float(coefficients[0]) if first else 0.0
        self.selected_ = self.result_.selected.to_numpy()[first:]
        return self

    def predict(self, X: ArrayLike) -> NDArray[np.float64]:
        """The mean of each row."""
        validation.check_is_fitted(self)
        design = self._with_ones(self._checked(X, reset=False))
        return self.result_._model.predict(design, [], False, 0.95)["estimate"]
