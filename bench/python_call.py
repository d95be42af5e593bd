#!/usr/bin/env python3
"""The processor time of one geesim.fit on 500 rows and 20 terms, beside statsmodels' plain GEE.

Run it with a Python in which the package is installed.
"""
import time
import warnings
from collections.abc import Callable
from functools import partial

import geesim
import numpy as np
import pandas as pd
import statsmodels.api as sm

from measuring import Figure

FORMULA = "y ~ " + " + ".join(f"x{j}" for j in range(19))


def draw(seed: int) -> pd.DataFrame:
    chance = np.random.default_rng(seed)
    frame = pd.DataFrame(chance.normal(size=(500, 19))).add_prefix("x")
    errors = np.repeat(chance.normal(size=100), 5) + chance.standard_t(4, 500)
    return frame.assign(y=frame["x0"] + frame["x1"] - frame["x2"] + errors,
                        id=frame.index // 5, time=frame.index % 5)


def milliseconds(fit: Callable[[pd.DataFrame], object], calls: int) -> float:
    """The median over that many data sets."""
    times = []
    for frame in map(draw, range(calls)):
        start = time.process_time()
        fit(frame)
        times.append(time.process_time() - start)
    return 1000 * float(np.median(times))


if __name__ == "__main__":
    warnings.simplefilter("ignore", geesim.FitWarning)
    theirs = milliseconds(lambda frame: sm.GEE.from_formula(
        FORMULA, "id", frame, cov_struct=sm.cov_struct.Exchangeable()).fit(), 11)
    for method in "gee", "rtgee":
        ours = milliseconds(partial(geesim.fit, FORMULA, subject="id", time="time", method=method),
                            201)
        print(Figure(f"geesim.fit, {method} (ms)", ours, 5, f"statsmodels takes {theirs:.0f}"))
