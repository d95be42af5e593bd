"""Serves a Python function to geesim as an estimator or a generator. It needs only NumPy.

    import geesim, numpy
    geesim.serve(lambda data: {"estimate": numpy.linalg.lstsq(data.x, data.y, rcond=None)[0]})

An estimator takes a Data and returns `estimate`, and perhaps `se`, `df` and `converged`. A vector
has a value for each column of x, or is a mapping from the names of terms.

A generator takes a Design and returns a mapping or a data frame of id, time, y and the covariates.
"""
from __future__ import annotations

import copy
import itertools
import os
import random
import site
import sys
import sysconfig
from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable, Iterator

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
    options: dict[str, Any]
    link: str = "identity"


@dataclass
class Design:
    """What a generator is to draw."""

    subjects: int
    visits: int | None
    covariates: list[str]
    levels: dict[str, list[str]]
    coefficients: dict[str, float]
    family: str
    link: str
    seed: int
    options: dict[str, Any]


class _LoadedFiles:
    """The files of code that are loaded, but for Python's own and those of installed packages."""

    def __init__(self) -> None:
        folders = [sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib"),
                   site.getusersitepackages(), *site.getsitepackages()]
        self._installed = tuple(os.path.join(path, "") for folder in folders
                                for path in (folder, os.path.realpath(folder)))
        self._modules: set[str] = set()
        self._run: set[str] = set()
        sys.addaudithook(self._audit)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Catches code that is no module, as with runpy or exec(open(...).read())."""
        if event == "exec":
            path = getattr(arguments[0], "co_filename", "")
        elif event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            path = str(arguments[0])
        else:
            return
        if path.endswith(".py"):
            self._run.add(os.path.join(os.getcwd(), path))

    def take(self) -> list[str]:
        """Those that were loaded since the last call."""
        paths, self._run = self._run, set()
        if len(sys.modules) != len(self._modules):
            modules = dict(sys.modules)
            for name in modules.keys() - self._modules:
                path = getattr(modules[name], "__dict__", {}).get("__file__")
                if isinstance(path, str):
                    paths.add(path)
            self._modules = set(modules)
        return sorted(path for path in paths
                      if not path.startswith(self._installed) and "/site-packages/" not in path)


_loaded_files = _LoadedFiles()


def _options(fields: dict[str, str]) -> dict[str, Any]:
    """The entry's own options come last, and take the place of common ones of the same name."""
    options: dict[str, Any] = {}
    for key, text in fields.items():
        kind, _, name = key.partition(".")
        if kind == "number":
            options[name] = int(text) if text.lstrip("-").isdigit() else float(text)
        else:
            options[name or key] = text
    return options


def _read_design(fields: list[tuple[str, str]]) -> Design:
    values = dict(fields)
    design = Design(
        subjects=int(values["subjects"]), covariates=[], levels={}, coefficients={},
        visits=int(values["visits"]) if "visits" in values else None,
        family=values["family"], link=values["link"], seed=int(values["seed"]),
        options=_options({key: value for key, value in fields if "." in key}))
    owner = ""
    for key, value in fields:
        if key in ("covariate", "term"):
            owner = value
        if key == "covariate":
            design.covariates.append(value)
        elif key == "level":
            design.levels.setdefault(owner, []).append(value)
        elif key == "coefficient":
            design.coefficients[owner] = float(value)
    return design


def _read_request(line: bytes, stream: BufferedReader) -> tuple[str, Data | Design]:
    fields = [field.partition("=")[::2] for field in line.decode().rstrip("\n").split("\t")]
    terms = [value for key, value in fields if key == "term"]
    values = {key: value for key, value in fields if key != "term"}
    request_id = values.pop("id")
    if "rows" not in values:
        return request_id, _read_design(fields)
    columns = np.empty((4 + len(terms), int(values.pop("rows"))), dtype="<f8")
    if stream.readinto(columns.data) != columns.nbytes:
        sys.exit("the request was cut short")
    family, link, seed = values.pop("family"), values.pop("link"), int(values.pop("seed"))
    return request_id, Data(
        subject=columns[0].astype(np.int64), time=columns[1], y=columns[2], offset=columns[3],
        x=columns[4:].T, terms=terms, family=family, link=link, seed=seed, options=_options(values))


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


def _fit(result: Any, terms: list[str]) -> str:
    if not isinstance(result, dict):
        result = {"estimate": result}
    numbers = _by_term(result.get("estimate"), "estimate", terms, 0.0)
    if result.get("se") is not None:
        numbers += _by_term(result["se"], "se", terms, np.nan)
        if (df := result.get("df")) is not None:
            is_one = np.ndim(df) == 0 and not hasattr(df, "keys")
            numbers += _by_term([df] * len(terms) if is_one else df, "df", terms, np.nan)
    verdict = "converged" if result.get("converged", True) else "not_converged"
    return " ".join([verdict, *map(repr, numbers)])


def _column(result: Any, name: str, levels: list[str] | None) -> list[float]:
    """A column of a generator's data as numbers. A level becomes its position, from 0."""
    if name not in result:
        raise ValueError(f"the data have no column '{name}', only {', '.join(map(str, result))}")
    values = np.asarray(result[name]).ravel()
    if len(values) != np.size(result["id"]):
        raise ValueError(f"'{name}' is not as long as 'id'")
    if name == "id":
        order: dict[Any, int] = {}
        return [order.setdefault(value, len(order)) for value in values.tolist()]
    if levels is None:
        if values.dtype.kind in "SU":
            raise ValueError(f"'{name}' is text; give numbers, or its levels in the study")
        return [float(value) for value in values.astype(float)]
    labels = [f"{value:.15g}" if isinstance(value, float) else str(value)
              for value in values.tolist()]
    for label in set(labels) - set(levels):
        raise ValueError(f"'{name}' has '{label}', which is none of {', '.join(levels)}")
    return [levels.index(label) for label in labels]


def _drawn(result: Any, design: Design) -> str:
    if not hasattr(result, "keys"):
        raise ValueError(f"a generator must return a mapping, not {type(result).__name__}")
    columns = {name: result[name] for name in result.keys()}
    if "time" not in columns:
        visits: dict[float, Iterator[int]] = defaultdict(lambda: itertools.count(1))
        columns["time"] = [next(visits[subject]) for subject in _column(columns, "id", None)]
    return " ".join(["data", *(repr(value) for name in ["id", "time", "y", *design.covariates]
                               for value in _column(columns, name, design.levels.get(name)))])


def _answer(function: Callable[[Any], Any], request: Data | Design) -> str:
    random.seed(request.seed)
    np.random.seed(request.seed)
    if isinstance(request, Design):
        return _drawn(function(copy.deepcopy(request)), request)
    terms = list(request.terms)
    return _fit(function(request), terms)


def serve(fit: Callable[[Any], Any]) -> None:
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
                verdict = "out_of_memory" if isinstance(error, MemoryError) else "error"
                answer = " ".join(f"{verdict} {type(error).__name__}: {error}".split())
            for path in _loaded_files.take():
                print(request_id, "loaded", path, file=answers)
            print(request_id, answer, file=answers)
