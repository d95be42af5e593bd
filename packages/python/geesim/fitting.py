"""geesim.fit: a formula and a data frame."""
from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ._inputs import as_frame, as_settings, columns_in, kind
from .result import FitResult, Request

# What patsy spells differently. The first pattern is quoted text, which stays.
_PATSY = re.compile(r"""(`[^`]*`|"[^"]*"|'[^']*')|(?<![\w.])(C\(|np\.(?=\w+\())|(\*\*)""")
_IN_R = {"C(": "factor(", "np.": "", "**": "^"}


def _in_r(text: str) -> str:
    return _PATSY.sub(lambda match: _IN_R.get(match[0], match[0]), text)


def fit(formula: str, data: Any, *, subject: str | Sequence[str], time: str | None = None,
        threads: int = 1, compare_with_plain: bool = True, **options: Any) -> FitResult:
    """Fits longitudinal data as `geesim fit` does. Other threads run meanwhile.

    formula: As in R, such as "score ~ arm * factor(week) + offset(log(days))". patsy's `C()`,
        `np.` and `**` are understood too.
    data: A DataFrame or a mapping of columns, with its rows in any order. A categorical column's
        first category is its reference.
    subject, time: The columns that tell subjects and their visits apart. Without `time`, a
        subject's rows are its visits 1, 2, ...
    threads: For very large data; 0 for every core.
    compare_with_plain: Whether to warn where a robust fit and plain GEE disagree.
    options: Any key of a study's estimator (`method`, `correlation`, `keep`, `lambda_`, ...), and
        the data's `family`, `weights`, `trials`, `reference` and so on.

    Raises an InputError for bad data or options, and a FitError if the fit gives no estimates.
    """
    if not isinstance(formula, str):
        raise TypeError(f"the formula must be text, not {kind(formula)}")
    frame = as_frame(data)
    settings = [(name, _in_r(value) if name in ("formula", "keep", "dropout_model") else value)
                for name, value in as_settings(
                    {"formula": formula, "subject": subject, "time": time, **options})]
    takes_all = re.search(r"(?<![\w.])\.(?![\w.])", formula)
    named = None if takes_all else " ".join(value for _, value in settings).lower()
    request = Request(columns_in(frame, named), None, settings, threads, compare_with_plain)
    return FitResult(request, frame.index, named)
