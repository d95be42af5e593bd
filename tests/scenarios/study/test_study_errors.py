"""A bad study is refused at once, with its file, line, key and rule."""
import pytest

from harness import geesim
from studies import STUDY, changed, saved


def refusal(folder, text, *arguments):
    done = geesim("check", saved(folder, text), *arguments, status=2, timeout=60)
    assert done.stdout == ""
    return done.stderr


@pytest.mark.parametrize("old, new, line, words", [
    ("subjects", "subjcts", 5, ["design.subjcts", "did you mean 'subjects'"]),
    ("replicates", "replicats", 3, ["did you mean 'replicates'"]),
    ("count", "cuont", 8, ["did you mean 'count'"]),
    ("student_t", "studnet_t", 11, ["design.errors.law", "did you mean 'student_t'"]),
    ("sgee", "sgeee", 15, ["did you mean 'sgee'"]),
    ("  visits: 3\n", "  visits: 3\n  visits: 4\n", 7, ["duplicate key", "study.yaml:6"]),
    ("  visits: 3\n", "  visits: 3\n  Visits: 4\n", 7, ["duplicate key"]),
    ("  visits: 3\n", "", 4, ["'visits' is missing"]),
    ("    count: 4\n", "", 7, ["'count' is missing"]),
    ("df: 3, ", "", 11, ["'df' is missing"]),
    ("student_t", "normal", 11, ["errors.df", "goes with law: student_t"]),
    ("visits: 3", "visits:", 6, ["design.visits", "has no value"]),
    ("visits: 3", "visits: [2, 5]", 6, ["not a list", "uniform"]),
    ("visits: 3", "visits: {uniform: [5, 2]}", 6, ["in that order"]),
    ("subjects: 12", "subjects: many", 5, ["design.subjects", "'many'"]),
    ("subjects: 12", "subjects: 12.5", 5, ["whole number", "12.5"]),
    ("count: 4", "count: n / 5", 8, ["2.4", "floor()"]),
    ("count: 4", "count: p + 1", 8, ["'p' has no value here"]),
    ("seed: 3", "seed: -1", 2, ["seed", "'-1'"]),
    ("replicates: 2", "replicates: 0", 3, ["from 1 to"]),
    ("df: 3", "df: 1/0", 11, ["not a finite number"]),
    ("df: 3", "df: .nan", 11, ["errors.df"]),
    ("fraction: 0.2", "fraction: 20", 13, ["contamination.1.fraction", "from 0 to 1", "'20'"]),
    ("fraction: 0.2", "fraction: 0,2", 13, ["decimals with a point"]),
    ("fraction: 0.2, ", "", 13, ["'fraction'"]),
    ("add:", "multiply: 2, add:", 13, ["exactly one", "add and multiply"]),
    ("target: response", "target: x5", 13, ["'x5'", "4 covariates"]),
    ("target: response", "target: reponse", 13, ["did you mean 'response'"]),
    ("[0.7, -0.4]", "[1, 1, 1, 1, 1]", 10, ["5 coefficients", "4 covariates"]),
    ("exchangeable: 0.7", "exchangeable: -0.5", 11, ["not positive definite", "above -0.5"]),
    ("exchangeable: 0.7", "ar1: 1", 11, ["below 1"]),
    ("exchangeable: 0.7", "m_dependent: [0.8]", 11, ["not positive definite"]),
    ("exchangeable: 0.7", "matrix: [[1, 0], [0, 1]]", 11, ["2 rows", "3 visits"]),
    ("exchangeable: 0.7", "matrix: [[1, 0, 0], [0.5, 1, 0], [0, 0, 1]]", 11, ["symmetric"]),
    ("exchangeable: 0.7", "matrix: [[1, .9, 0], [.9, 1, .9], [0, .9, 1]]", 11, ["definite"]),
    ("df: 3", "df: 3, variance: x1", 11, ["errors.variance", "at least 0"]),
    ("student_t, df: 3", "mixture, weights: [0.5, 0.4]", 11, ["add up to 1, not 0.9"]),
    ("visits: 3", "visits: 3\n  family: poisson", 12, ["only 'correlation'"]),
    ("visits: 3", "visits: 3\n  dispersion: 2", 7, ["family: poisson"]),
    ("name: small", "name: ../small", 1, ["file name"]),
    ("correlation: exchangeable\n", "keep: x9\n", 16, ["'x9'"]),
    ("[sgee, rtgee]", "[]", 15, ["one value at least"]),
    ("method: [sgee, rtgee]", "label: mine", 15, ["'method' is missing"]),
    ("  visits", "\tvisits", 6, ["tab"]),
    ("name: small", 'name: "small', 1, ["quote"]),
    ("seed: 3", "seed: &s [*s]", 2, ["its own anchor"]),
    ("seed: 3", "<<: 3", 2, ["merges only maps"]),
    ("estimators:", "---\nestimators:", 15, ["second document"]),
    ("seed: 3", "base: study.yaml", 2, ["its own base"]),
    ("seed: 3", "base: absent.yaml", 2, ["no such file"]),
    ("seed: 3", "vary: {subjcts: [5, 6]}", 2, ["did you mean 'subjects'"]),
    ("seed: 3", "vary: {subjects: [5, 5.0]}", 2, ["'5' twice"]),
    ("seed: 3", "vary: {case: {A: {vists: 2}}}", 2, ["did you mean 'visits'"]),
    ("seed: 3", "published: {table: 7}", 2, ["real data"]),
    ("name: small", "```yaml", 1, ["Markdown"]),
    (":\n    count: 4\n    correlation: {ar1: 0.5}", ": none", 7, ["{count: 20}"]),
    ("{ar1: 0.5}", "0.5", 9, ["such as {exchangeable: ...}"]),
    ("seed: 3", "vary: {covariates.count: [4, 1]}", 10, ["in the cell covariates.count = 1"]),
    ("seed: 3", "vary: {visits: [2]}\nexclude: {visits: 3}", 3, ["not one of the levels 2"]),
    ("seed: 3", "vary: {visits: [2]}\nexclude: {visits: 2}", 3, ["leaves no cell"]),
    ("seed: 3", "until: {metric: cff, mcse: 0.1}", 2, ["did you mean 'cf'"]),
    ("subjects: 12\n  visits: 3", "subjects: 1e7\n  visits: 1000", 4, ["limit of 2048 MB"]),
])
def test_a_mistake_is_named_with_its_line_and_rule(tmp_path, old, new, line, words):
    message = refusal(tmp_path, changed(old, new))
    assert f"study.yaml:{line}:" in message
    for word in words:
        assert word in message


def alias_bomb():
    lines = ["definitions:", "  a0: &a0 [x, x, x, x, x, x, x, x, x, x]"]
    lines += [f"  a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 10)}]" for k in range(1, 10)]
    return "\n".join(lines) + "\n" + STUDY


def many_cells(levels):
    values = list(range(2, levels + 2))
    return STUDY + f"vary: {{subjects: {values}, visits: {values}}}\n"


HOSTILE = {
    "empty": ("", "a study is a map"),
    "comma": (",", "not valid YAML"),
    "csv": ("id,time,y\n1,1,0.5\n", "a study is a map"),
    "binary": (b"\x89HDF\r\n\x1a\n" + bytes(100), "study.yaml"),
    "aliases": (alias_bomb(), "limit of 200000 values"),
    "nesting": ("definitions: " + "[" * 100000, "limit of 32 levels"),
    "brackets": (changed("df: 3", "df: " + "(" * 400 + "3" + ")" * 400), "limit of 32 levels"),
    "size": (STUDY + "# padding\n" * 200000, "limit of 1 MB"),
    "cells": (many_cells(101), "limit of 10000"),
    "terms": (many_cells(30).replace("count: 4", "count: 100000"), "cells together"),
}


@pytest.mark.parametrize("kind", HOSTILE)
def test_what_is_no_study_or_passes_a_limit_is_refused(tmp_path, kind):
    text, words = HOSTILE[kind]
    assert words in refusal(tmp_path, text)


@pytest.mark.parametrize("setting, words", [
    ("subjects", "KEY=VALUE"),
    ("subjcts=5", "did you mean 'subjects'"),
    ("errors.df=0", "--set errors.df=0: design.errors.df: must be"),
    ("contamination.2.fraction=0.1", "has 1 item"),
])
def test_a_bad_setting_is_blamed_and_not_the_file(tmp_path, setting, words):
    message = refusal(tmp_path, STUDY, "--set", setting)
    assert words in message and "study.yaml" not in message


def test_a_missing_study_points_to_the_bundled_one():
    assert "did you mean 'paper/table1'" in geesim("check", "table1", status=2).stderr


def test_a_cell_that_does_not_exist_is_refused():
    assert "has 3 cells" in geesim("generate", "paper/table1", "--cell", 4, status=2).stderr
