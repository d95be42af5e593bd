"""The result file, as docs/results.md describes it to those who read it without geesim."""
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import ROOT, csv_rows, geesim, rscript
from sample_runs import records, run, set_attribute, status, table, write_study

MANUAL = (ROOT / "docs" / "results.md").read_text()
VERSION_1 = Path(__file__).with_name("format_1.h5")


def example(language):
    return re.search(rf"```{language}\n(.*?)```", MANUAL, re.S)[1]


def amse_from_records(file):
    """By cell and estimator, from nothing but the stored fits and the true coefficients."""
    errors, coefficients = {}, file["coefficients"][:]
    for fit in file["fits"][:]:
        if fit["status"] == 0:
            error = file["terms/coefficient"][:][file["terms/cell"][:] == fit["cell"]]
            first = int(fit["first_coefficient"]) - 1
            selected = coefficients[first:first + int(fit["coefficients"])]
            error[selected["term"] - 1] -= selected["estimate"]
            errors.setdefault((fit["cell"], fit["estimator"]), []).append(error @ error)
    return [np.mean(values) for values in errors.values()]


def amse_from_table(path):
    return [float(row["value"]) for row in csv_rows(table(path))
            if row["metric"] == "amse" and row["value"]]


def summary_of(file):
    keys = zip(*(file["summary"][name][:] for name in ("cell", "estimator", "metric", "term")))
    return dict(zip(keys, file["summary/value"][:]))


def test_h5py_finds_the_tables_numbers_in_the_summary_and_in_the_records():
    write_study(title="Größe")
    run()
    with h5py.File("r.h5", "r") as file:
        assert [file.attrs[name] for name in ("title", "seed", "missing_fits")] == ["Größe", 7, 0]
        assert file["cells/levels"].asstr()[:].tolist() == [["clean"], ["outliers"]]
        summary = file["summary/value"][:][file["summary/metric"].asstr()[:] == "amse"]
        assert summary.tolist() == amse_from_table("r.h5")
        assert amse_from_records(file) == pytest.approx(summary, rel=1e-12)
        Path("stored.yaml").write_bytes(file["study"][()])
    run(study="stored.yaml", output="again.h5")
    assert table("again.h5") == table()


def test_the_manual_names_every_dataset_attribute_and_column():
    write_study(tests={"sum": {"contrast": "x1 + x2"}}, metrics={"size": {"sd": "model_size"}})
    run("--until", "cf=0.5", "--min-replicates", 5)
    with h5py.File("r.h5", "r") as file:
        names = list(file.attrs)
        file.visititems(lambda name, item: names.extend([name, *(item.dtype.names or ())])
                        if isinstance(item, h5py.Dataset) else None)
    assert len(names) > 50 and [name for name in names if f"`{name}`" not in MANUAL] == []


def test_the_manuals_python_and_r_examples_work_and_leave_the_seal_whole(capsys):
    write_study(name="table1")
    geesim("run", "study.yaml")
    rows = [row for row in csv_rows(table("results/table1.h5")) if row["metric"] == "cf"]
    exec(example("python"), {})
    from_python = capsys.readouterr().out
    Path("example.R").write_text(example("r"))
    from_r = rscript("example.R")
    for text in (from_python, from_r):
        assert all(row["estimator"] in text for row in rows)
    first_estimates = [float(text.split()[-1]) for text in (from_python, from_r)]
    assert first_estimates[0] == pytest.approx(first_estimates[1], rel=1e-6)

    # Both libraries can open a file for writing when the user only means to read.
    h5py.File("results/table1.h5", "a").close()
    rscript("-e", 'hdf5r::H5File$new("results/table1.h5")$close_all()')
    assert status("results/table1.h5")["complete"]


def test_a_file_of_format_version_1_opens_whole():
    with h5py.File(VERSION_1, "r") as file:
        assert file.attrs["format_version"] == 1
        assert amse_from_table(VERSION_1) == pytest.approx(amse_from_records(file), rel=1e-12)
        causes = file["fits"]["status"]
        message = file["messages"].asstr()[0]
    found = status(VERSION_1)
    assert found["complete"] and found["stored_fits"] == len(causes) == 24
    assert found["failed_fits"] == np.count_nonzero(causes) > 0
    assert message in [failure["first_message"] for failure in found["failures"]]
    assert [cell["levels"] for cell in found["cells"]] == [{"case": "clean"}, {"case": "tiny"}]
    assert "Format version 1" in geesim("table", VERSION_1).stdout
    geesim("merge", "copy.h5", VERSION_1)
    assert table("copy.h5") == table(VERSION_1)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_every_format_version_gives_its_stored_summary_and_is_copied_without_loss(version):
    fixture = VERSION_1.with_name(f"format_{version}.h5")
    geesim("merge", "copy.h5", fixture)
    assert records("copy.h5") == records(fixture)
    with h5py.File(fixture, "r") as old, h5py.File("copy.h5", "r") as new:
        assert old.attrs["format_version"] == version
        for name in "study", "messages", "cells/identity", "terms/name", "estimators/label":
            assert np.array_equal(new[name][()], old[name][()])
        if version == 1:
            assert np.isposinf(new["df"][:]).all() and len(new["df"]) == len(old["coefficients"])
        elif version == 3:
            for name in "selected", "annex", "debiased", "extras", "answers", "checksums":
                assert len(old[name]) > 0 and new[name][:].tobytes() == old[name][:].tobytes()
            assert 0 in old["selected"][:] and old["extras"]["word"].any()
        else:
            assert 7.5 in old["df"][:] and b"helper.py" in old["ingredients/name"][:]
            for name in "df", "seconds", "checksums", "ingredients/name", "ingredients/digest":
                assert len(old[name]) > 0 and np.array_equal(new[name][:], old[name][:])
        before, after = summary_of(old), summary_of(new)
    assert {key: after[key] for key in before} == pytest.approx(before, rel=1e-12, nan_ok=True)


def test_older_formats_say_what_selected_and_claim_nothing_that_they_did_not_record():
    geesim("merge", "copy.h5", VERSION_1.with_name("format_2.h5"))
    with h5py.File("copy.h5", "r") as file:
        assert not file["annex"]["safeguards"].any() and len(file["extras"]) == 0
        outlines = zip(*(file[f"estimators/{name}"].asstr()[:] for name in ("method", "selector")),
                       file["estimators/has_correlation"][:])
        assert set(outlines) == {("rtgee", "stepwise", 1), ("mine", "", 0)}


def test_repair_drops_a_fit_whose_selection_extras_or_answers_were_changed():
    for dataset, column in [("selected", None), ("extras", "number"), ("debiased", "se"),
                            ("answers", "estimate")]:
        shutil.copy(VERSION_1.with_name("format_3.h5"), "r.h5")
        with h5py.File("r.h5", "r+") as file:
            rows = file[dataset][:1]
            (rows[column] if column else rows)[0] = 0
            file[dataset][:1] = rows
        geesim("repair", "r.h5", "-o", f"{dataset}.h5", status=3)
        assert len(records("r.h5")) - len(records(f"{dataset}.h5")) == 1


def test_a_newer_format_is_refused_and_left_alone():
    shutil.copy(VERSION_1, "r.h5")
    set_attribute("r.h5", "format_version", 4)
    write_study()
    assert "format version 4" in geesim("table", "r.h5", status=2).stderr
    assert "format version 4" in run(status=2).stderr
