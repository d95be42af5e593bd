"""What a study means does not depend on how it is written or saved."""
import collections

import pytest

from harness import csv_rows, geesim
from studies import STUDY, changed, data_of, saved

SPELLINGS = {
    "bom": b"\xef\xbb\xbf" + STUDY.encode(),
    "crlf": STUDY.replace("\n", "\r\n"),
    "cr": STUDY.replace("\n", "\r"),
    "utf16": STUDY.replace("\n", "\r\n").encode("utf-16"),
    "utf16 without a mark": STUDY.encode("utf-16-be"),
    "code page": ("title: Ausreißer\n" + STUDY).encode("cp1252"),
    "letter case": STUDY.upper().replace("SMALL", "small"),
    "no-break spaces": STUDY.replace(" ", "\u00a0"),
    "percent": changed("0.2", "20%"),
    "leading zero": changed("subjects: 12", "subjects: 012"),
    "exponent": changed("subjects: 12", "subjects: 1.2e1"),
    "expression": changed("count: 4", "count: n / 3"),
    "document marks": "%YAML 1.2\n---\n" + STUDY + "...\n",
    "merge": "definitions: [&t {law: student_t, df: 9}]\n" + changed("law: student_t", "<<: *t"),
}


def table_of(folder, text):
    result = folder / "result.h5"
    geesim("run", saved(folder, text), "-o", result, "--threads", 1)
    return geesim("table", result, "--format", "csv").stdout


@pytest.fixture(scope="module")
def clean_table(tmp_path_factory):
    table = table_of(tmp_path_factory.mktemp("clean"), STUDY)
    assert all(float(row["value"]) > 0 for row in csv_rows(table) if row["metric"] == "amse")
    return table


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_another_spelling_gives_the_same_results(tmp_path, clean_table, spelling):
    assert table_of(tmp_path, SPELLINGS[spelling]) == clean_table


def test_data_depend_on_seed_and_replicate_but_not_on_labels_or_position(tmp_path):
    plain = data_of(tmp_path, STUDY)
    varied = changed("[sgee, rtgee]", "gee")
    varied += "vary: {a: {A: {visits: 5}, B: {}}, subjects: [9, 12]}"
    assert data_of(tmp_path, varied, "--cell", 4) == plain
    assert data_of(tmp_path, STUDY, "--replicates", 50) == plain
    others = [data_of(tmp_path, STUDY, *more) for more in (["--seed", 4], ["--replicate", 2])]
    assert len({plain, *others}) == 3


@pytest.mark.parametrize("setting, old, new", [
    ("errors.df=5", "df: 3", "df: 5"),
    ("design.subjects=20", "subjects: 12", "subjects: 20"),
    ("errors=laplace", "student_t, df: 3", "laplace"),
    ("errors.correlation.ar1=0.3", "exchangeable: 0.7", "ar1: 0.3"),
    ("errors.correlation=none", ", correlation: {exchangeable: 0.7}", ""),
    ("contamination.1.replace=4", "add: {law: normal, mean: 10}", "replace: 4"),
    ("coefficients=[1, 2, 3]", "[0.7, -0.4]", "[1, 2, 3]"),
])
def test_a_setting_a_level_and_a_base_all_equal_the_edit(tmp_path, setting, old, new):
    edited = data_of(tmp_path, changed(old, new))
    assert edited != data_of(tmp_path, STUDY)
    assert data_of(tmp_path, STUDY, "--set", setting) == edited
    key, value = setting.split("=")
    assert data_of(tmp_path, STUDY + f"vary: {{{key}: [{value}]}}") == edited
    assert data_of(tmp_path, STUDY + f"vary: {{case: {{A: {{{key}: {value}}}}}}}") == edited
    saved(tmp_path, STUDY, "common/base.yaml")
    change = f"{key.removeprefix('design.')}: {value}"
    assert data_of(tmp_path, f"base: common/base.yaml\ndesign:\n  {change}") == edited


def test_a_setting_replaces_the_levels_of_its_factor(tmp_path):
    rows = csv_rows(data_of(tmp_path, STUDY + "vary: {subjects: [5, 6]}", "--set", "subjects=7"))
    assert rows[-1]["id"] == "7"


def test_excluded_combinations_have_no_cell(tmp_path):
    text = STUDY + ("vary: {subjects: [20, 30, 40], errors.sd: none, visits: [2, 3]}\n"
                    "exclude: [{subjects: [20, 30], visits: 2}, {subjects: 40, visits: 3}]")
    cells = {(row["subjects"], row["visits"]) for row in csv_rows(table_of(tmp_path, text))}
    assert cells == {("20", "3"), ("30", "3"), ("40", "2")}


def test_a_factor_never_takes_the_name_of_another_column(tmp_path):
    text = STUDY + ("vary: {correlation: {Weak: {errors.correlation.ar1: 0.1}}, lambda: [0.1],\n"
                    "       tuning: {Old: {tuning: paper}}}")
    row = csv_rows(table_of(tmp_path, text))[0]
    assert (row["vary.correlation"], row["correlation"]) == ("Weak", "exchangeable")
    assert (row["vary.tuning"], row["tuning"], row["lambda"]) == ("Old", "paper", "0.1")


PEOPLE = "person,age,dose\nann,30,1.5\nbob,40,3\nann,31,2\nbob,41,NA\ncy,50,4\nbob,42,5\n"


def resampling(options):
    return ("design:\n  subjects: 3000\n  visits: 2\n  coefficients: [1]\n"
            f"  covariates: {{resample: {{file: people.csv, {options}}}}}\n"
            "estimators: {method: gee}\n")


def test_resampled_rows_are_the_complete_rows_in_equal_shares(tmp_path):
    saved(tmp_path, PEOPLE, "people.csv")
    rows = csv_rows(data_of(tmp_path, resampling("columns: [Dose, age]")))
    counts = collections.Counter((row["x1"], row["x2"]) for row in rows)
    assert set(counts) == {("1.5", "30"), ("3", "40"), ("2", "31"), ("4", "50"), ("5", "42")}
    assert all(abs(count - 1200) < 4.5 * (6000 * 0.2 * 0.8) ** 0.5 for count in counts.values())


def test_resampled_subjects_keep_their_rows_in_order(tmp_path):
    saved(tmp_path, PEOPLE, "people.csv")
    ages = collections.defaultdict(tuple)
    for row in csv_rows(data_of(tmp_path, resampling("subject: person"))):
        ages[row["id"]] += (row["x1"],)
    assert set(ages.values()) == {("30", "31"), ("40", "42"), ("50",)}


def test_standardised_columns_have_mean_0_and_variance_1(tmp_path):
    saved(tmp_path, PEOPLE, "people.csv")
    text = resampling("columns: age, standardise: true")
    values = {float(row["x1"]) for row in csv_rows(data_of(tmp_path, text))}
    assert sum(values) == pytest.approx(0, abs=1e-12)
    assert sum(value**2 for value in values) == pytest.approx(6)


def test_a_resampled_file_counts_by_its_values_and_is_frozen_with_the_study(tmp_path):
    text = resampling("subject: person")
    people = saved(tmp_path, PEOPLE, "people.csv")
    clean = data_of(tmp_path, text)
    frozen = geesim("check", tmp_path / "study.yaml", "--resolved").stdout
    people.write_bytes(PEOPLE.replace(",", ";").replace(".", ",").encode("utf-16"))
    assert data_of(tmp_path, text) == clean
    people.write_text(PEOPLE.replace("50,4", "50,6"))
    assert csv_rows(data_of(tmp_path, text))[0]["y"] != csv_rows(clean)[0]["y"]
    people.unlink()
    assert data_of(tmp_path, frozen) == clean


def test_text_in_a_resampled_column_is_named(tmp_path):
    saved(tmp_path, PEOPLE, "people.csv")
    message = geesim("check", saved(tmp_path, resampling("")), status=2).stderr
    assert "study.yaml:5" in message and "people.csv:2" in message and "'ann'" in message


@pytest.mark.parametrize("table, subjects, visits, covariates, outliers", [
    (1, 100, {10}, 20, 0.2), (2, 200, {2, 3, 4, 5}, 28, 0.2), (3, 100, {10}, 300, 0.1),
    (4, 100, {10}, 20, 0.2), (5, 200, {2, 3, 4, 5}, 28, 0.2), (6, 100, {10}, 300, 0.1),
])
def test_the_papers_studies_have_its_designs(table, subjects, visits, covariates, outliers):
    rows = csv_rows(geesim("generate", f"paper/table{table}", "--cell", 3, "--set", "errors=normal",
                           "--set", "errors.sd=0").stdout)
    sizes = collections.Counter(row["id"] for row in rows)
    assert (len(sizes), set(sizes.values()), len(rows[0])) == (subjects, visits, 3 + covariates)
    beta = [0.7, 0.7, -0.4, 0.7, 0.7][:5 if covariates == 28 else 3]
    errors = [float(row["y"]) - sum(b * float(row[f"x{j + 1}"]) for j, b in enumerate(beta))
              for row in rows]
    shifts = [error for error in errors if abs(error) > 1e-9]
    assert abs(len(shifts) - outliers * len(rows)) < 1
    assert sum(shifts) / len(shifts) == pytest.approx(5 if table == 6 else 10, abs=0.45)
