"""Follows docs/tutorial.md: its shell blocks are run, and its YAML blocks saved, in order."""
import os
import re
import shutil
import subprocess

import pytest

from harness import GEESIM, ROOT


@pytest.mark.heavy
def test_the_tutorial_leads_from_init_to_a_latex_table_and_a_sample_size(tmp_path):
    blocks = re.findall(r"(?ms)^```(sh|yaml)\n(.*?)^```", (ROOT / "docs/tutorial.md").read_text())
    environment = {**os.environ, "PATH": f"{GEESIM.parent}{os.pathsep}{os.environ['PATH']}"}
    assert blocks[0][1].startswith("geesim init")
    for language, text in blocks:
        if language == "yaml":
            (tmp_path / text.splitlines()[0].removeprefix("# ")).write_text(text)
        elif shutil.which("pdflatex") or "pdflatex" not in text:
            done = subprocess.run(["sh", "-ec", text], cwd=tmp_path, env=environment, text=True,
                                  capture_output=True, stdin=subprocess.DEVNULL)
            assert done.returncode == 0, text + done.stdout + done.stderr
    table = (tmp_path / "power.tex").read_text()
    assert r"\begin{table}" in table and "Robust" in table and "No effect" in table
    assert blocks[-1][1].startswith("geesim solve")
    sizes = [int(size) for size in re.findall(r"(\d+) +\d+ to \d+", done.stdout)]
    assert sizes == pytest.approx([72, 73, 330, 96], rel=0.07)
