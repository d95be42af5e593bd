"""A result file that `geesim repair` cannot open is not sent there."""
from pathlib import Path

import pytest

from harness import geesim
from sample_runs import records, run, write_study


@pytest.mark.parametrize("kept", [slice(-1), slice(9000), slice(100), slice(9000, None)])
def test_the_advice_for_a_cut_file_works(kept):
    write_study(replicates=2)
    run()
    sound = records("r.h5")
    Path("r.h5").write_bytes(Path("r.h5").read_bytes()[kept])
    advice = geesim("table", "r.h5", status=2).stderr
    assert "repair" not in advice and "move it away and run its study with -o r.h5" in advice
    Path("r.h5").rename("cut.h5")
    run()
    assert records("r.h5") == sound
