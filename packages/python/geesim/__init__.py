"""Robust variable selection in longitudinal data, and simulation studies of it.

    m = geesim.fit("score ~ arm * week", frame, subject="patient", time="week")
    geesim.GEERegressor().fit(X, y, groups=patient)
    results = geesim.run("power.yaml", replicates=1000)
    geesim.serve(my_estimator)
"""
import importlib
from typing import TYPE_CHECKING

from ._core import InputError, version as _version

if TYPE_CHECKING:
    from .fitting import fit
    from .regressor import GEERegressor as GEERegressor  # noqa: F401
    from .result import FitError, FitResult, FitWarning
    from .studies import Results, read_results, run
    from .worker import Data, Design, serve

__version__ = _version()
__all__ = ["Data", "Design", "FitError", "FitResult", "FitWarning", "InputError", "Results", "fit",
           "read_results", "run", "serve"]

# Each is imported when it is first used, so that only GEERegressor needs scikit-learn, and a worker
# needs no pandas.
_MODULES = {"fit": "fitting", "GEERegressor": "regressor", "FitError": "result",
            "FitResult": "result", "FitWarning": "result", "Results": "studies",
            "read_results": "studies", "run": "studies", "Data": "worker", "Design": "worker",
            "serve": "worker"}

if not TYPE_CHECKING:
    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module 'geesim' has no attribute {name!r}")
        return getattr(importlib.import_module(f"geesim.{_MODULES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *_MODULES})
