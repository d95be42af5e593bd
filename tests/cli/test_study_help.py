"""init, list, check and schema."""
import json
import re

import jsonschema
import pytest
import yaml

from harness import ROOT, csv_rows, geesim
from studies import STUDY, changed, saved

BUNDLED = sorted((ROOT / "scenarios").glob("*/*.yaml"))
EXAMPLES = [path.stem for path in BUNDLED if path.parent.name == "examples"]


@pytest.fixture(scope="module")
def schema():
    document = json.loads(geesim("schema").stdout)
    jsonschema.Draft7Validator.check_schema(document)
    return document


def is_valid(schema, text):
    return jsonschema.Draft7Validator(schema).is_valid(json.loads(json.dumps(yaml.safe_load(text))))


def test_init_overwrites_nothing_unasked(tmp_path):
    path = saved(tmp_path, "mine")
    assert "--force" in geesim("init", path, status=2).stderr
    assert path.read_text() == "mine"
    geesim("init", path, "--force")
    assert path.read_text() == geesim("init").stdout


def test_a_copy_of_a_bundled_study_has_its_data_and_a_name_of_its_own(tmp_path):
    path = tmp_path / "copy.yaml"
    geesim("init", path, "--from", "paper/table2_ar1")
    assert geesim("generate", path).stdout == geesim("generate", "paper/table2_ar1").stdout
    assert geesim("check", path, "--resolved").stdout.startswith("name: copy\n")


def test_every_line_that_init_comments_out_works(tmp_path):
    text = geesim("init").stdout
    options = list(re.finditer(r"^ *(# )(\w+: .*(\n#   .*)?|- \{.*)", text, re.MULTILINE))
    assert len(options) >= 9
    for option in options:
        edited = text[:option.start()] + re.sub(r"(?m)^( *)# ", r"\1", option[0])
        geesim("check", saved(tmp_path, edited + text[option.end():]), "--resolved")


def test_list_names_every_bundled_study_law_and_method(schema):
    words = geesim("list").stdout.split()
    laws = schema["definitions"]["column"]["anyOf"][0]["enum"][:10]
    for name in [f"{path.parent.name}/{path.stem}" for path in BUNDLED] + laws + ["rtgee", "pgee"]:
        assert name in words
    assert "paper/table1" not in geesim("list", "laws").stdout


def test_check_shows_the_cells_and_the_cost_and_writes_nothing(tmp_path):
    text = geesim("check", "paper/table2", "--replicates", 1000, cwd=tmp_path).stdout
    assert re.search(r"3 +Case 3 +700 +28 +5 +12", text)
    assert "36000 fits" in text and re.search(r"Estimated run time: \d", text)
    assert not list(tmp_path.iterdir())


def test_check_never_starts_a_program(tmp_path):
    study = saved(tmp_path, STUDY + "  - {method: mine, command: [touch, started]}\n"
                                    "  - {method: other, command: [no-such-program]}\n")
    done = geesim("check", study, cwd=tmp_path)
    assert "--allow-external" in done.stdout and "no-such-program" in done.stderr
    assert not (tmp_path / "started").exists()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_and_every_estimator_fits_its_first_cell(tmp_path, name):
    result = tmp_path / "result.h5"
    geesim("run", f"examples/{name}", "--replicates", 2, "-o", result)
    failed = [row for row in csv_rows(geesim("table", result, "--format", "csv").stdout)
              if row["metric"] == "failed"]
    estimators = {row["estimator"] for row in failed}
    assert {float(row["value"]) for row in failed[:len(estimators)]} == {0}


def test_the_schema_accepts_every_study_in_the_project(schema):
    for path in BUNDLED + [ROOT / "examples" / "external" / "study.yaml"]:
        assert is_valid(schema, path.read_text()), path


@pytest.mark.parametrize("old, new, valid", [
    ("subjects: 12", "subjects: 3 * p", True),
    ("student_t, df: 3", "laplace, scale: 2", True),
    ("law: student_t, df: 3", "sd: 2", True),
    ("seed: 3", "until: none", True),
    ("method: [sgee, rtgee]", "method: mine\n    command: [Rscript, mine.R]", True),
    ("correlation: exchangeable\n", "leverage: off\n", True),
    ("subjects", "subjcts", False),
    ("  visits: 3\n", "", False),
    ("df: 3, ", "", False),
    ("student_t", "laplace", False),
    ("law: student_t, ", "", False),
    ("fraction: 0.2", "fraction: 1.2", False),
    ("ar1: 0.5", "ar1: 0.5, exchangeable: 0.5", False),
    ("sgee", "lasso", False),
    ("seed: 3", "vary: {case: {A: {visits: 0}}}", False),
])
def test_the_schema_and_the_reader_agree(tmp_path, schema, old, new, valid):
    text = changed(old, new)
    geesim("check", saved(tmp_path, text), "--resolved", status=0 if valid else 2)
    assert is_valid(schema, text) == valid


def keys_in(value):
    if isinstance(value, dict):
        yield from value.get("properties", {})
        value = list(value.values())
    for item in value if isinstance(value, list) else []:
        yield from keys_in(item)


def test_the_manual_names_every_key(schema):
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("studies.md", "designs.md"))
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    keys = set(keys_in([schema["else"], schema["definitions"]]))
    assert len(keys) > 60 and keys - documented == set()
