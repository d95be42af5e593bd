"""Studies are run by the program geesim. This module starts it and reads its CSV."""
from __future__ import annotations

import importlib.metadata
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from ._core import InputError
from ._inputs import as_text, kind


def _program() -> str:
    """The one that GEESIM names, or else the wheel's own, or else the one on the PATH."""
    candidates = [os.environ["GEESIM"]] if os.environ.get("GEESIM") else [
        *(str(file.locate()) for package in importlib.metadata.distributions(name="geesim")
          for file in package.files or [] if file.name == "geesim"),
        str(Path(__file__).parent.parent / "bin/geesim"),  # After pip install --target.
        "geesim"]
    for candidate in candidates:
        if found := shutil.which(candidate):
            return found
    raise FileNotFoundError(f"there is no program '{candidates[-1]}'. geesim's wheel holds it: "
                            "install that again, or name the program in the variable GEESIM")


def _flags(options: Mapping[str, Any]) -> list[str]:
    """time_limit="2h" is --time-limit=2h, True is a flag with no value, and a list has commas."""
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            value = [f"{key}={item}" for key, item in value.items()]
        if value is True:
            flags.append(flag)
        elif value is not None and value is not False:
            items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
            flags.append(f"{flag}={','.join(as_text(name, item) for item in items)}")
    return flags


def _as_yaml(value: Any) -> str:
    """JSON is YAML."""
    def plain(other: Any) -> Any:
        if isinstance(other, os.PathLike):
            return os.fspath(other)
        return other.tolist() if hasattr(other, "tolist") else list(other)

    return json.dumps(value, ensure_ascii=False, default=plain)


def _call(*arguments: str, progress: bool = False) -> str:
    """Returns what the program printed. Its messages are shown as they come, or else raised."""
    said = ""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as printed, subprocess.Popen(
            [_program(), *arguments], stdin=subprocess.DEVNULL, stdout=printed,
            stderr=subprocess.PIPE, encoding="utf-8", errors="replace") as process:
        try:
            for line in process.stderr or ():
                said += line
                if progress:
                    sys.stderr.write(line)
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)
            process.communicate()  # It saves the finished fits.
            raise
        status = process.wait()
        if status not in (0, 3):
            message = said.rpartition("geesim: error: ")[2].strip() or "geesim was killed"
            raise InputError(message) if status == 2 else RuntimeError(message)
        if status == 3:
            warnings.warn("the run stopped early, so the results are partial", stacklevel=3)
        if not progress:
            for warning in said.split("geesim: warning: ")[1:]:
                warnings.warn(warning.strip(), stacklevel=3)
        printed.seek(0)
        return printed.read()


class Results:
    """A result file. The methods take the flags of `geesim table` and `geesim export` by name."""

    def __init__(self, path: Path, scratch: tempfile.TemporaryDirectory[str] | None = None) -> None:
        self.path = path.resolve()
        self._scratch = scratch  # It is removed with this object.

    def __repr__(self) -> str:
        return _call("table", str(self.path))

    def _frame(self, command: str, options: Mapping[str, Any]) -> pd.DataFrame:
        text = _call(command, str(self.path), *_flags(options))
        return pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""],
                           float_precision="round_trip")

    def table(self, **options: Any) -> pd.DataFrame:
        """A row for each cell, estimator, metric and term, with its Monte Carlo error."""
        return self._frame("table", {**options, "format": "csv"})

    def replicates(self, level: str = "terms", **options: Any) -> pd.DataFrame:
        """A row for each fit and term, or with level="fits" for each fit."""
        return self._frame("export", {**options, "level": level})


def read_results(path: str | os.PathLike[str]) -> Results:
    results = Results(Path(path))
    _call("status", str(results.path))
    return results


def run(study: str | os.PathLike[str] | Mapping[str, Any], *,
        output: str | os.PathLike[str] | None = None, set: Mapping[str, Any] | None = None,
        progress: bool = True, **options: Any) -> Results:
    """Runs a simulation study as `geesim run` does.

    study: A YAML file, a bundled study such as "examples/trial", or a mapping of a study's keys.
    output: The result file, which a later run goes on with. By default a temporary one.
    set: Keys of the study to change, such as {"subjects": 200}.
    progress: Whether to show the program's messages as they come.
    options: Its other flags: replicates=1000, threads=4, until="cf=0.01", allow_external=True.
    """
    scratch = tempfile.TemporaryDirectory(prefix="geesim-")
    path = Path(scratch.name, "results.h5") if output is None else Path(output)
    if path.is_dir():
        raise InputError(f"output: {path} is a folder; name the result file")
    changes = [f"--set={key}={_as_yaml(value)}" for key, value in (set or {}).items()]
    with ExitStack() as stack:
        if isinstance(study, Mapping):
            # A study's relative paths count from its folder, and here are meant to from this one.
            file = stack.enter_context(tempfile.NamedTemporaryFile(
                prefix=".study-", suffix=".yaml", dir="." if os.access(".", os.W_OK) else None))
            file.write(_as_yaml({"name": "study", **study}).encode())
            file.flush()
            study = file.name
        if not isinstance(study, (str, os.PathLike)):
            raise TypeError(f"the study must be a path or a mapping, not {kind(study)}")
        _call("run", f"--output={path}", *_flags(options), *changes, "--", os.fspath(study),
              progress=progress)
    return Results(path, scratch)
