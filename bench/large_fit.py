#!/usr/bin/python3
"""Shows that `geesim fit` takes time and memory in proportion to the rows, up to a million."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
COVARIATES = 50
VISITS = 5
COEFFICIENTS = [0.7, 0.7, -0.4]
MOST_GROWTH = 12  # For ten times the rows.


def write_data(path: Path, rows: int) -> None:
    """Exchangeable errors, and one response in ten shifted by 10."""
    draw = np.random.default_rng(1)
    block = 1000 * VISITS
    with path.open("w") as file:
        print("id,time,y", *(f"x{j + 1}" for j in range(COVARIATES)), sep=",", file=file)
        for start in range(0, rows, block):
            subject, visit = np.divmod(np.arange(start, min(start + block, rows)), VISITS)
            x = draw.normal(size=(len(subject), COVARIATES))
            errors = draw.normal(size=block)[subject % block] + draw.normal(size=len(subject))
            y = x[:, :3] @ COEFFICIENTS + errors + 10 * (draw.random(len(subject)) < 0.1)
            np.savetxt(file, np.column_stack([subject, visit, y, x]), delimiter=",",
                       fmt=["%d", "%d"] + ["%.4f"] * (1 + COVARIATES))


def measure(program: Path, data: Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of a default fit, which must find the true terms."""
    start = time.perf_counter()
    with subprocess.Popen([program, "fit", data, "--response", "y", "--subject", "id", "--time",
                           "time", "--format", "json"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit("the fit failed")
    terms = [entry["term"] for entry in json.loads(output)["coefficients"] if entry["selected"]]
    if terms != ["intercept", "x1", "x2", "x3"]:
        sys.exit(f"the fit selected {terms}")
    return seconds, usage.ru_maxrss / 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geesim", type=Path, default=ROOT / "build" / "geesim")
    parser.add_argument("--rows", type=int, default=1_000_000, help="of the larger file")
    options = parser.parse_args()

    costs = []
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "data.csv"
        for rows in (options.rows // 10, options.rows):
            write_data(data, rows)
            seconds, megabytes = min(measure(options.geesim, data) for _ in range(2))
            costs.append((seconds, megabytes))
            print(f"{rows:>9,} rows x {COVARIATES} covariates ({data.stat().st_size >> 20} MB): "
                  f"{seconds:.2f} s, {megabytes:.0f} MB", flush=True)
    growths = [large / small for small, large in zip(*costs)]
    for name, growth in zip(["time", "memory"], growths):
        print(f"Ten times the rows: {growth:.1f} times the {name} (target: at most {MOST_GROWTH})")
    return int(max(growths) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
