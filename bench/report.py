#!/usr/bin/python3
"""Times the paper's whole report: Tables 1 to 6 under both tuning rules, with their figures."""
import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET_SECONDS = 10
TABLES = [f"paper/table{number}" for number in range(1, 7)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geesim", type=Path, default=Path(__file__).parent / "../build/geesim")
    program = parser.parse_args().geesim.resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for tuning in ("paper", "auto"):
            subprocess.run([program, "run", *TABLES, "--tuning", tuning, "-o", folder / tuning],
                           check=True, capture_output=True)
        page = folder / "report.html"
        start = time.perf_counter()
        subprocess.run([program, "report", *sorted(folder.glob("*/*.h5")), "-o", page], check=True)
        seconds = time.perf_counter() - start
        figures = page.read_text().count("<img ")
    print(f"report with {figures} figures: {seconds:.1f} s (target: under {TARGET_SECONDS} s)")
    return int(seconds >= TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
