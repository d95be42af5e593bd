"""Serves a Python function to geesim as an estimator or a generator. It needs only NumPy.

    import geesim, numpy
    geesim.serve(lambda data: {"estimate": numpy.linalg.lstsq(data.x, data.y, rcond=None)[0]})

An estimator takes a Data and returns `estimate`, and perhaps `se`, `df`, `selected`, `covariance`,
`converged` and `extra`. A vector has a value for each column of x, or names its terms.

A generator takes a Design and returns a mapping or a data frame of id, time, y and the covariates.
"""
from __future__ import annotations

import copy
import functools
import importlib.machinery
import importlib.util
import itertools
import os
import random
import site
import sys
import sysconfig
from collections import defaultdict
from dataclasses import dataclass, field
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
    weights: NDArray[np.float64] | None = None
    trials: NDArray[np.float64] | None = None
    sampling_weights: NDArray[np.float64] | None = None
    period: NDArray[np.float64] | None = None
    member: NDArray[np.float64] | None = None
    # What `frame` is made of. A factor's values are positions in its levels.
    _columns: dict[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    _levels: dict[str, list[str]] = field(default_factory=dict, repr=False)

    @functools.cached_property
    def frame(self) -> Any:
        """id, time, y and the other variables: a DataFrame, or without pandas a dict of arrays."""
        columns: dict[str, Any] = {"id": self.subject, "time": self.time, "y": self.y}
        columns.update(self._columns)
        codes = {name: columns[name].astype(int) for name in self._levels}
        try:
            import pandas
        except ImportError:
            return columns | {name: np.array(self._levels[name])[codes[name]] for name in codes}
        return pandas.DataFrame(columns | {
            name: pandas.Categorical.from_codes(codes[name], self._levels[name]) for name in codes})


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


def _levels(fields: list[tuple[str, str]]) -> dict[str, list[str]]:
    """A level belongs to the covariate that was named last before it."""
    levels: dict[str, list[str]] = {}
    covariate = ""
    for key, value in fields:
        if key == "covariate":
            covariate = value
        elif key == "level":
            levels.setdefault(covariate, []).append(value)
    return levels


def _all_of(fields: list[tuple[str, str]], *keys: str) -> list[str]:
    return [value for key, value in fields if key in keys]


def _read_design(fields: list[tuple[str, str]]) -> Design:
    values = dict(fields)
    coefficients = map(float, _all_of(fields, "coefficient"))
    return Design(
        subjects=int(values["subjects"]), covariates=_all_of(fields, "covariate"),
        levels=_levels(fields), coefficients=dict(zip(_all_of(fields, "term"), coefficients)),
        visits=int(values["visits"]) if "visits" in values else None,
        family=values["family"], link=values["link"], seed=int(values["seed"]),
        options=_options({key: value for key, value in fields if "." in key}))


def _read_data(fields: list[tuple[str, str]], stream: BufferedReader) -> Data:
    repeated = {"term", "column", "covariate", "covariate_term", "level"}
    values = {key: value for key, value in fields if key not in repeated and key != "id"}
    terms, further = _all_of(fields, "term"), _all_of(fields, "column")
    after_x = 4 + len(terms)
    count = after_x + len(_all_of(fields, "column", "covariate"))
    columns = np.empty((count, int(values.pop("rows"))), dtype="<f8")
    if stream.readinto(columns.data) != columns.nbytes:
        sys.exit("the request was cut short")
    rest, by_term = iter(columns[after_x:]), dict(zip(terms, columns[4:]))
    sizes: dict[str, Any] = {name: next(rest) for name in further}
    covariates = {name: next(rest) if key == "covariate" else by_term[name]
                  for key, name in fields if key in ("covariate", "covariate_term")}
    family, link, seed = values.pop("family"), values.pop("link"), int(values.pop("seed"))
    return Data(subject=columns[0].astype(np.int64), time=columns[1], y=columns[2],
                offset=columns[3], x=columns[4:after_x].T, terms=terms, family=family, link=link,
                seed=seed, options=_options(values), _columns=sizes | covariates,
                _levels=_levels(fields), **sizes)


def _read_request(line: bytes, stream: BufferedReader) -> tuple[str, Data | Design]:
    fields = [item.partition("=")[::2] for item in line.decode().rstrip("\n").split("\t")]
    [request_id] = _all_of(fields, "id")
    if _all_of(fields, "rows"):
        return request_id, _read_data(fields, stream)
    return request_id, _read_design(fields)


def _items(what: str, texts: Any) -> str:
    """A line that starts with `what`, and has these texts between tabs."""
    blanks = str.maketrans("\t\r\n", "   ")
    return "\t".join([what, *(str(text).translate(blanks) or "?" for text in texts)])


def _numbers(values: Any, what: str) -> str:
    try:
        numbers = np.asarray(values, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        raise ValueError(f"'{what}' must be numbers, not {type(values).__name__}") from None
    return " ".join([what, *map(repr, numbers)])


def _vector(values: Any, what: str) -> list[str]:
    """The lines that give numbers and their names. It is geesim that finds the terms they mean."""
    if what == "selected" and not isinstance(values, dict):
        listed = [values] if isinstance(values, str) else list(values)
        if all(isinstance(name, str) for name in listed):
            values = dict.fromkeys(listed, True)
    if not hasattr(values, "items"):
        return [_numbers(values, what)]
    return [_numbers([value for _, value in values.items()], what),
            _items(f"{what}.{'keys' if isinstance(values, dict) else 'names'}", values.keys())]


def _covariance(values: Any, what: str) -> list[str]:
    if np.ndim(values) != 2 or len(set(np.shape(values))) != 1:
        raise ValueError("'covariance' must be a square matrix")
    names = [_items(f"{what}.names", values.columns)] if hasattr(values, "columns") else []
    return [_numbers(values, what), *names]


def _extra(values: Any, what: str) -> list[str]:
    if not hasattr(values, "items") or not all(name and "=" not in name for name in values.keys()):
        raise ValueError("'extra' must name each of its values, without '='")
    items = []
    for name, value in values.items():
        if np.size(value) != 1:
            raise ValueError(f"'{name}' in 'extra' must be one number or one word")
        if isinstance(value, str):
            items.append(f"text.{name}={value}")
        elif value is not None:
            items.append(f"number.{name}={float(np.ravel(value)[0])!r}")
    return [_items(what, items)]


_WRITERS = {"estimate": _vector, "se": _vector, "df": _vector, "selected": _vector,
            "covariance": _covariance, "extra": _extra}


def _fit(result: Any) -> list[str]:
    if not isinstance(result, dict):
        result = {"estimate": result}
    lines = [line for what, write in _WRITERS.items() if result.get(what) is not None
             for line in write(result[what], what)]
    if unknown := [name for name in result if name not in _WRITERS and name != "converged"]:
        lines.append(_items("unknown", unknown))
    return [*lines, "converged" if result.get("converged", True) else "not_converged"]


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


def _answer(function: Callable[[Any], Any], request: Data | Design) -> list[str]:
    random.seed(request.seed)
    np.random.seed(request.seed)
    if isinstance(request, Design):
        return [_drawn(function(copy.deepcopy(request)), request)]
    return _fit(function(request))


def serve(fit: Callable[[Any], Any]) -> None:
    """Answers geesim's requests with `fit` until there are no more."""
    # Standard output is for answers, so what the function prints goes to standard error.
    sys.stdout.flush()
    answers = open(os.dup(1), "w", buffering=1, encoding="utf-8", errors="replace")
    os.dup2(2, 1)
    with answers, open(0, "rb", closefd=False) as requests:
        # An earlier fit may have chosen another kind of random numbers than the script began with.
        generator = getattr(np.random, "get_bit_generator", lambda: None)()
        print("geesim worker 2", file=answers)
        for line in requests:
            request_id, data = _read_request(line, requests)
            if generator is not None:
                getattr(np.random, "set_bit_generator")(generator)
            try:
                lines = _answer(fit, data)
            except Exception as error:
                verdict = "out_of_memory" if isinstance(error, MemoryError) else "error"
                lines = [" ".join(f"{verdict} {type(error).__name__}: {error}".split())]
            lines[:0] = [f"loaded {path}" for path in _loaded_files.take()]
            answers.write("".join(f"geesim: {request_id} {text}\n" for text in lines))


@functools.cache
def _hidden_package() -> Any:
    """In a worker this file is the module `geesim`, ahead of any installed package of that name."""
    folders = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    spec = importlib.machinery.PathFinder.find_spec("geesim", folders)
    if __name__ != "geesim" or not (spec and spec.origin and spec.submodule_search_locations):
        return None
    globals()["__path__"] = spec.submodule_search_locations
    package = importlib.util.module_from_spec(spec)
    importlib.machinery.SourceFileLoader("geesim", spec.origin).exec_module(package)
    return package


def __getattr__(name: str) -> Any:
    """`geesim.fit` and the rest of the package, where that is installed."""
    if name.startswith("_") or (package := _hidden_package()) is None:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(package, name)
