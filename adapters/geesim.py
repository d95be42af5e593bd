"""Serves a Python function to geesim as an estimator. It needs only NumPy.

    import geesim, numpy
    geesim.serve(lambda data: {"estimate": numpy.linalg.lstsq(data.x, data.y, rcond=None)[0]})

The function takes a Data and returns `estimate`, and perhaps `se` and `converged`. A vector has a
value for each column of x, or is a mapping from the names of terms.
"""
from __future__ import annotations

import os
import random
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

if TYPE_CHECKING:
    from io import BufferedReader

    from numpy.typing import NDArray


@dataclass
class Data:
    """One data set. A subject's rows are adjacent and in order of time."""

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    subject: NDArray[np.int64]
    time: NDArray[np.float64]
    offset: NDArray[np.float64]
    terms: list[str]
    family: str
    seed: int
    options: dict[str, str]


def _read_request(line: bytes, stream: BufferedReader) -> tuple[str, Data]:
    fields = [field.partition("=") for field in line.decode().rstrip("\n").split("\t")]
    terms = [value for key, _, value in fields if key == "term"]
    values = {key: value for key, _, value in fields if key != "term"}
    columns = np.empty((4 + len(terms), int(values.pop("rows"))), dtype="<f8")
    if stream.readinto(columns.data) != columns.nbytes:
        sys.exit("the request was cut short")
    request_id, family, seed = values.pop("id"), values.pop("family"), int(values.pop("seed"))
    return request_id, Data(
        subject=columns[0].astype(np.int64), time=columns[1], y=columns[2], offset=columns[3],
        x=columns[4:].T, terms=terms, family=family, seed=seed, options=values)


def _by_term(values: Any, what: str, terms: list[str], absent: float) -> list[float]:
    """One number for each term. A mapping may leave terms out; they are `absent`."""
    if hasattr(values, "keys") and set(values.keys()) <= set(terms):
        return [float(values.get(term, absent)) for term in terms]
    if isinstance(values, dict):
        unknown = next(name for name in values if name not in terms)
        raise ValueError(f"'{what}' names {unknown!r}, which is not in data.terms")
    if values is None:
        raise ValueError(f"the function returned no '{what}'")
    numbers = np.asarray(values, dtype=float).ravel()
    if len(numbers) != len(terms):
        raise ValueError(f"'{what}' has {len(numbers)} values for {len(terms)} terms")
    return [float(number) for number in numbers]


def _answer(fit: Callable[[Data], Any], data: Data) -> str:
    random.seed(data.seed)
    np.random.seed(data.seed)
    terms = list(data.terms)
    result = fit(data)
    if not isinstance(result, dict):
        result = {"estimate": result}
    numbers = _by_term(result.get("estimate"), "estimate", terms, 0.0)
    if result.get("se") is not None:
        numbers += _by_term(result["se"], "se", terms, np.nan)
    verdict = "converged" if result.get("converged", True) else "not_converged"
    return " ".join([verdict, *map(repr, numbers)])


def serve(fit: Callable[[Data], Any]) -> None:
    """Answers geesim's requests with `fit` until there are no more."""
    # Standard output is for answers, so what the function prints goes to standard error.
    sys.stdout.flush()
    answers = open(os.dup(1), "w", buffering=1, encoding="utf-8", errors="replace")
    os.dup2(2, 1)
    with answers, open(0, "rb", closefd=False) as requests:
        print("geesim worker 1", file=answers)
        for line in requests:
            request_id, data = _read_request(line, requests)
            try:
                answer = _answer(fit, data)
            except Exception as error:
                answer = " ".join(f"error {type(error).__name__}: {error}".split())
            print(request_id, answer, file=answers)
