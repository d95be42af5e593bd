"""Python's data and arguments, in the forms that the core takes."""
from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Column(NamedTuple):
    name: str
    values: NDArray[np.float64]  # With levels, positions in them. NaN where missing.
    levels: list[str]
    is_text: bool = False  # The core reads such levels as it reads a file's cells, and sorts them.


def as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, Mapping):
        data = pd.DataFrame(dict(data))
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"the data must be a DataFrame or a mapping of columns, not {kind(data)}")
    return data


def kind(value: Any) -> str:
    return type(value).__name__


def label(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date() if value == value.normalize() else value.isoformat())
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def as_column(name: str, values: pd.Series) -> Column:
    sort = values.dtype.kind
    if sort in "cm":
        raise TypeError(f"column '{name}' holds {values.dtype}; convert it to real numbers")
    if sort in "iuf":
        is_numpy = isinstance(values.dtype, np.dtype)
        real = values.to_numpy(float) if is_numpy else values.to_numpy(float, na_value=np.nan)
        if sort == "f" or not (np.abs(real) >= 2**53).any():  # Larger ids would run together.
            return Column(name, real, [])
    is_text = not isinstance(values.dtype, pd.CategoricalDtype)
    try:
        codes, levels = pd.factorize(values) if is_text else (values.array.codes,
                                                              values.array.categories)
    except TypeError:
        raise TypeError(f"column '{name}' must hold numbers, text or dates") from None
    return Column(name, np.where(codes < 0, np.nan, codes), list(map(label, levels)), is_text)


def columns_in(frame: pd.DataFrame, text: str | None) -> list[Column]:
    """The columns that the text names, or all. The others only lend their names to messages."""
    words = set(re.findall(r"\w+", text or ""))
    unread = np.full(len(frame), np.nan)

    def is_named(name: str) -> bool:
        return text is None or name in words or words.issuperset(re.findall(r"\w+", name))

    return [as_column(str(name), values) if is_named(str(name).lower())
            else Column(str(name), unread, []) for name, values in frame.items()]


def as_text(name: str, value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if not isinstance(value, (str, numbers.Real)):
        raise TypeError(f"'{name}' must be text, a number or a list of them, not {kind(value)}")
    return str(value)


def as_settings(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """`lambda_` is the key `lambda`, None is the default, and a mapping gives KEY=VALUE items."""
    settings = []
    for name, value in options.items():
        if isinstance(value, Mapping):
            value = [f"{key}={label(item) if np.ndim(item) == 0 else ','.join(map(label, item))}"
                     for key, item in value.items()]
        elif isinstance(value, (pd.Series, np.ndarray)):
            raise TypeError(f"'{name}' takes the names of columns, not their values")
        if value is not None:
            items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
            settings += [(name.removesuffix("_"), as_text(name, item)) for item in items]
    return settings
