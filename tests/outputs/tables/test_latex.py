"""LaTeX tables, as pdfLaTeX sets them."""
import re
import subprocess
from pathlib import Path

import pytest

from harness import geesim
from sample_results import STUDIES, needs, paper_result, result

pytestmark = [pytest.mark.heavy, needs("pdflatex", "pdftotext")]


def latex(path, *options):
    return geesim("table", path, "--format", "latex", *options).stdout


def typeset(parts, preamble="\\documentclass{article}", runs=1):
    """Compiles the parts, checks that nothing overflows, and returns the text of the pages."""
    body = "\\clearpage\n".join(parts)
    Path("tables.tex").write_text(preamble + "\n\\begin{document}\n" + body + "\\end{document}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "tables"]
    for _ in range(runs):
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert not re.findall(r".*(?:Overfull|Float too large|multiply defined).*\n.*", done.stdout)
    return subprocess.check_output(["pdftotext", "-raw", "tables.pdf", "-"], text=True)


@pytest.mark.parametrize("preamble, options", [
    ("\\documentclass{article}", []),
    ("\\documentclass[12pt]{article}\\usepackage{booktabs}", ["--booktabs"])])
def test_every_table_fits_an_articles_page_and_labels_stay_text(preamble, options):
    parts = [latex(result(name), *options) for name in STUDIES]
    parts += [latex(path, "--metrics", "all", "--mcse", *options)
              for path in (result("long-labels"), result("power"), paper_result(1))]
    parts.append(geesim("compare", paper_result(1), paper_result(1, "auto"), "--format", "latex",
                        "--label", "tab:paper", *options).stdout)
    assert all(("\\toprule" in part, "\\hline" in part) == (bool(options), not options)
               for part in parts)
    shown = "".join(typeset(parts, preamble, runs=2).split())
    assert all(label in shown for label in ("alert(1)", "100%s%n", "=1+1", "@X&#x41;&amp;"))


def test_a_table_of_the_paper_takes_one_page():
    assert typeset([latex(paper_result(1))]).count("\f") == 1


def test_a_split_table_keeps_every_number_and_has_one_number_and_label():
    options = ["--metrics", "all", "--mcse"]
    source = latex(result("plain"), *options, "--caption", "50% of $5", "--label", "tab:all")
    assert source.count("\\begin{tabular}") > 3 and source.count("\\label") == 1
    shown = typeset([latex(result("one-cell")), source + "See \\ref{tab:all}."], runs=2)
    assert "Table 2: 50% of $5" in shown and "See 2." in shown and "Table 3" not in shown
    text = geesim("table", result("plain"), *options).stdout
    pair = r"\d+\.\d+ \(\d+\.\d+\)"
    assert sorted(re.findall(pair, shown)) == sorted(re.findall(pair, text))


@pytest.mark.parametrize("metrics", ["cf,c,ic,amse,mmspe", "bias,sd,mse,model_se,se_error",
                                     "bias,sd,coverage,rejection,amse"])
def test_five_metrics_with_their_errors_are_not_split_and_keep_every_number(metrics):
    parts = []
    for path in (paper_result(1), result("plain"), result("power"), result("incomplete")):
        options = ["--metrics", metrics, "--mcse"]
        parts.append(latex(path, *options))
        heads = re.findall(r"begin\{tabular\}.*\n.*\n(.*)", parts[-1])
        assert len(set(heads)) == 1 and len(heads) == parts[-1].count("\\begin{table}")
        rows = "".join(re.findall(r".*\\\\\n", parts[-1])).replace("$-$", "-")
        text = geesim("table", path, *options).stdout.split("\n\n")[1]
        number = r"(?<![\d.{])-?\d+\.\d+(?![\d.]*em)"
        assert sorted(re.findall(number, rows)) == sorted(re.findall(number, text))
    typeset(parts)
    if metrics.startswith("cf"):
        assert all(part.count("\\begin{tabular}") == 1 for part in parts)


def test_only_the_formulas_that_the_user_typed_are_set_as_maths():
    options = ["--caption", r"Bias of $\hat\beta_1$ in 5% of 1_000", "--metrics", "bias",
               "--rename", r"x1=$\gamma^2$"]
    source = latex(result("hostile"), *options, "--maths")
    assert r"Bias of $\hat\beta_1$ in 5\% of 1\_000" in source and r"$\gamma^2$" in source
    assert "$x_1" not in source and "γ" in typeset([source])
    assert r"\hat" not in latex(result("hostile"), *options)
    refused = geesim("table", result("one-cell"), "--format", "latex", "--maths",
                     "--caption", r"$\frac{1$", status=2)
    assert "braces in pairs" in refused.stderr


def test_factors_are_headed_in_words():
    geesim("run", "paper/table1", "-o", "keys.h5", "--replicates", 2, "--set", "vary.case=none",
           "--set", "contamination=[{target: response, fraction: 0.1, add: 5}]",
           "--set", "vary={contamination.1.fraction: [0, 0.1], errors.df: [3, 9]}")
    assert "Contamination fraction & Error df &" in latex("keys.h5", "--metrics", "cf")
    assert geesim("table", "keys.h5", "--format", "csv").stdout.startswith(
        "contamination.1.fraction,errors.df,")


@pytest.mark.parametrize("options", [["--label", "a}b", "--format", "latex"], ["--booktabs"],
                                     ["--label", "a"], ["--caption", "a", "--format", "csv"]])
def test_an_option_that_cannot_work_is_refused(options):
    assert options[0] in geesim("table", result("one-cell"), *options, status=2).stderr
