"""`geesim plot` and `geesim fit --plots`, judged by the files that gnuplot draws."""
import itertools
import os
import re
import statistics
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness import ROOT, csv_rows, geesim
from sample_results import (HOSTILE, STUDIES, needs, paper_result, partial_result, result, tidy)

pytestmark = [pytest.mark.heavy, needs("gnuplot")]

SVG = "{http://www.w3.org/2000/svg}"
TRIAL = [ROOT / "examples/trial.csv", "--response", "score", "--subject", "patient",
         "--time", "week"]


def plot(*arguments):
    return [Path(line) for line in geesim("plot", *arguments, "-o", "out").stdout.splitlines()]


def data_of(figure):
    return csv_rows(Path(figure).with_suffix(".csv").read_text())


def text_of(element):
    return "".join(element.itertext()).strip()


def x_of(element):
    return float(re.search(r"translate\(([\d.]+)", element.get("transform"))[1])


def texts_of(figure):
    return [text_of(text) for text in ElementTree.parse(figure).iter(SVG + "text")]


def markers_of(figure):
    """The shape, colour and x of each marker that stands for a datum, in the order of drawing."""
    return [(use.get("{http://www.w3.org/1999/xlink}href"), use.get("color"), x_of(use))
            for group in ElementTree.parse(figure).iter(SVG + "g")
            if group.get("id", "").startswith("gnuplot_plot") for use in group.iter(SVG + "use")]


def assert_legible(pdf):
    """Poppler's boxes of the words lie within a journal's page, and apart."""
    page = subprocess.check_output(["pdftotext", "-bbox", pdf, "-"], text=True)
    width, height = map(float, re.search(r'<page width="(.*?)" height="(.*?)"', page).groups())
    assert width <= 470 and height <= 700, pdf
    words = [(*map(float, box), word) for *box, word in re.findall(
        r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page)]
    assert len(words) > 5
    for left, top, right, bottom, word in words:
        assert 0 <= left and right <= width and 0 <= top and bottom <= height, (pdf, word)
        assert max(right - left, bottom - top) >= 7, (pdf, word)
    for a, b in itertools.combinations(words, 2):
        apart = min(a[2], b[2]) - max(a[0], b[0]) < 1 or min(a[3], b[3]) - max(a[1], b[1]) < 1
        assert apart, (pdf, a, b)


@needs("pdftotext")
@pytest.mark.parametrize("name", STUDIES)
def test_no_label_of_an_awkward_study_overlaps_or_is_clipped(name):
    cells = "1-13" if name == "many-cells" else "1"
    plot(result(name), "--format", "pdf", "--metrics", "mmspe", "--cells", 1)
    plot(result(name), "--format", "pdf", "--metrics", "cf", "--cells", cells,
         "--figures", "lollipop,trend")
    figures = list(Path("out").glob("*.pdf"))
    assert len(figures) >= 3
    for figure in figures:
        assert_legible(figure)


@needs("pdftotext")
def test_no_label_of_the_papers_figures_or_a_fits_overlaps_or_is_clipped():
    plot(paper_result(1), paper_result(4), "--format", "pdf", "--cells", 3)
    geesim("fit", *TRIAL, "--plots", "out", "--plot-format", "pdf")
    figures = list(Path("out").glob("*.pdf"))
    assert len(figures) >= 2 + 2 * 5 + 7
    for figure in figures:
        assert_legible(figure)


@needs("pdftotext", "fc-match")
def test_characters_that_no_font_has_become_boxes_with_a_warning():
    Path("fonts").mkdir()
    font = subprocess.check_output(["fc-match", "--format", "%{file}", "DejaVu Sans"], text=True)
    Path("fonts/only.ttf").symlink_to(font)
    Path("fonts.conf").write_text(
        f"<fontconfig><dir>{Path.cwd()}/fonts</dir><cachedir>{Path.cwd()}</cachedir></fontconfig>")
    command = ["plot", result("long-labels"), "--figures", "lollipop", "--metrics", "cf"]
    one_font = {**os.environ, "FONTCONFIG_FILE": str(Path("fonts.conf").resolve())}
    done = geesim(*command, "--format", "pdf", env=one_font)
    assert done.stderr.count("no installed font has all the characters of '稳健") == 1
    text = subprocess.check_output(["pdftotext", done.stdout.strip(), "-"], text=True)
    assert "□" * 15 in text and "Сравнение" in text
    done = geesim(*command, env=one_font)
    assert done.stderr == "" and "稳健" in Path(done.stdout.strip()).read_text()


def test_the_numbers_in_every_figure_are_those_that_table_prints():
    def key(row):
        return row["subjects"], row["data"], row["estimator"], row["metric"], row["term"]

    printed = {key(row): row for row in tidy(result("plain"))}
    figures = plot(result("plain"), "--metrics", "all", "--figures", "lollipop,trend,nested-loop")
    assert len(figures) == 28 * 3
    for figure in figures:
        rows = [row for row in data_of(figure) if row["metric"]]
        assert len({key(row) for row in rows}) == 6 * 4
        for row in rows:
            drawn = row["x" if "lollipop" in figure.name else "y"]
            assert drawn == (printed[key(row)]["value"] or "NaN")
            assert row["mcse"] == printed[key(row)]["mcse"]


def test_markers_lie_where_the_axis_puts_their_values():
    [figure] = plot(result("plain"), "--figures", "lollipop", "--metrics", "cf", "--cells", 2)
    ticks = {text_of(group): x_of(group)
             for group in ElementTree.parse(figure).iter(SVG + "g") if group.get("transform")}
    drawn = [(x - ticks["0.0"]) / (ticks["1.0"] - ticks["0.0"]) for *_, x in markers_of(figure)]
    assert drawn == pytest.approx([float(row["value"]) for row in data_of(figure)], abs=0.002)


def test_a_method_has_one_colour_and_marker_everywhere_and_shares_neither():
    looks = set()
    for figure in plot(result("plain"), result("incomplete"), paper_result(1), "--metrics", "cf",
                       "--figures", "lollipop,trend,efficiency,published"):
        rows = [row for row in data_of(figure) if row["y"] != "NaN"]
        markers = markers_of(figure)
        assert len(markers) == len(rows)
        looks |= {(row["method"], shape, colour) for row, (shape, colour, _) in zip(rows, markers)}
    assert len(looks) == 4
    assert all(len(set(aspect)) == 4 for aspect in zip(*looks))


def test_thirty_estimators_all_look_different():
    [figure] = plot(result("many-estimators"), "--figures", "lollipop", "--metrics", "cf",
                    "--cells", 1)
    assert len({marker[:2] for marker in markers_of(figure)}) == 30


def test_the_efficiency_panels_pair_the_tables_as_the_paper_does():
    paths = {table: paper_result(table, replicates=2) for table in range(1, 7)}
    figures = plot(*paths.values(), "--figures", "efficiency")
    assert [figure.stem.split("-")[2] for figure in figures] == ["AB", "CD", "EF"]
    for figure, tables in zip(figures, [(1, 4), (2, 5), (3, 6)]):
        for upper, table in zip((True, False), tables):
            drawn = {(row["case"], row["estimator"]): row["y"] for row in data_of(figure)
                     if (int(row["panel"]) <= 3) == upper}
            assert drawn == {
                (row["case"], row["estimator"]): row["value"] for row in tidy(paths[table])
                if row["metric"] == "relative_efficiency" and row["method"] != "sgee"}


def test_the_published_figure_has_both_values_and_both_errors():
    [figure] = plot(paper_result(1), "--figures", "published")
    rows = data_of(figure)
    assert len(rows) == 2 * 36
    for row in rows:
        assert (row["x"], row["y"]) == (row["published"], row["value"])
        assert float(row["x_low"]) < float(row["x_high"])
        assert float(row["y_low"]) < float(row["y_high"])


def test_the_zip_and_selection_figures_add_up_to_the_metrics():
    path = result("plain")
    zipped, selected = plot(path, "--figures", "zip,selection", "--cells", 2, "--term", "x2")
    values = {(row["estimator"], row["metric"], row["term"]): float(row["value"] or "nan")
              for row in tidy(path) if (row["subjects"], row["data"]) == ("20", "outliers")}
    for estimator in {key[0] for key in values}:
        holds = [float(row["x_low"]) <= -0.5 <= float(row["x_high"])
                 for row in data_of(zipped) if row["estimator"] == estimator]
        assert statistics.mean(holds) == pytest.approx(values[estimator, "coverage", "x2"])
        dropped = sum(1 - float(row["y"]) for row in data_of(selected)
                      if row["estimator"] == estimator and row["truth"] == "0")
        assert dropped == pytest.approx(values[estimator, "c", ""])


def test_the_power_curve_has_the_rejection_rates_at_the_true_values_and_marks_the_level():
    [figure] = plot(result("power"), "--figures", "power")
    sizes = {"none": 0, "small": 0.3, "large": 0.6}
    assert {(row["estimator"], float(row["x"]), row["y"]) for row in data_of(figure)} == {
        (row["estimator"], sizes[row["effect"]], row["value"]) for row in tidy(result("power"))
        if (row["metric"], row["term"]) == ("rejection", "x2")}
    assert {"nominal level, 0.05", "True value of β2"} <= set(texts_of(figure))
    script = figure.with_suffix(".gp").read_text()
    low, high = map(float, re.search(r"set yrange \[(.*?):(.*?)\]", script).groups())
    height = float(re.search(r"set arrow from graph [\d.]+,([\d.]+)", script)[1])
    assert low + height * (high - low) == pytest.approx(0.05, abs=1e-4)
    [along_subjects] = plot(result("plain"), "--figures", "power", "--report", "x4")
    assert {row["x"] for row in data_of(along_subjects)} == {"20", "40", "80"}


@pytest.mark.parametrize("name", ["plain", "incomplete"])
def test_the_bars_of_different_methods_are_drawn_apart(name):
    figures = plot(result(name), "--figures", "trend", "--metrics", "cf")
    for figure in figures:
        rows = [row for row in data_of(figure) if row["y"] != "NaN"]
        places = {}
        for row, (*_, x) in zip(rows, markers_of(figure), strict=True):
            places.setdefault((row["panel"], row["x"]), []).append(x)
        gaps = [b - a for xs in places.values() for a, b in itertools.pairwise(sorted(xs))]
        assert gaps and 3 < min(gaps) and max(gaps) < 8


def test_every_figure_names_its_selector():
    for tuning, selector in [("paper", "smooth_threshold"), ("auto", "stepwise")]:
        figures = plot(paper_result(1, tuning), "--cells", 1, "--metrics", "cf")
        assert len(figures) == 5
        assert all(f"Selector: {selector}." in texts_of(figure) for figure in figures)


def test_the_zip_legend_has_the_colours_of_the_intervals():
    [figure] = plot(result("power"), "--figures", "zip", "--cells", 1)
    legend, panels = figure.with_suffix(".gp").read_text().split("# Panel 1")
    assert {"holds the truth", "misses it", "term dropped"} <= set(texts_of(figure))
    assert set(re.findall("'#.{6}'", panels)) <= set(re.findall("'#.{6}'", legend))


def test_labels_stay_text_and_saved_scripts_redraw_the_same_figures():
    figures = plot(result("hostile"), "--metrics", "cf", "--cells", 1)
    assert len(figures) == 5
    for figure in figures:
        texts = " ".join(texts_of(figure)).replace("\u200b", "")
        if "-cell" not in figure.name:  # Those wrap their labels.
            assert all(label in texts for label in HOSTILE)
        assert "`touch" in texts
        drawn = figure.read_bytes()
        assert b"<script" not in drawn
        figure.unlink()
        done = subprocess.run(["gnuplot", "-d", figure.stem + ".gp"], cwd="out",
                              capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        assert figure.read_bytes() == drawn
    assert not list(Path().rglob("ran"))


def test_a_long_label_keeps_both_its_ends():
    [figure] = plot(result("long-labels"), "--figures", "lollipop", "--metrics", "cf", "--cells", 1)
    assert re.search("The smooth.*….*in 20% of rows", " ".join(texts_of(figure)))


def test_png_has_the_resolution_of_print():
    [figure] = plot(paper_result(1), "--figures", "published", "--format", "png")
    image = figure.read_bytes()
    assert image.startswith(b"\x89PNG") and int.from_bytes(image[16:20], "big") == 6.5 * 300


def test_figures_say_what_they_leave_out():
    for figure in plot(partial_result(), "--metrics", "cf", "--cells", 1):
        assert "partial" in " ".join(texts_of(figure))
    [figure] = plot(result("many-cells"), "--figures", "lollipop", "--metrics", "cf")
    assert "12 of the 200 cells." in texts_of(figure)
    [figure] = plot(result("always-failed"), "--figures", "lollipop", "--metrics", "mmspe")
    assert texts_of(figure).count("no value") == 4


def test_results_of_one_name_do_not_overwrite_each_others_figures():
    figures = plot(paper_result(1), paper_result(1, "auto"), paper_result(1, replicates=2),
                   "--figures", "lollipop", "--metrics", "cf")
    assert len({figure.read_bytes() for figure in figures}) == 3


@pytest.mark.parametrize("options, message", [
    (["--cells", "7"], "no cell 7"), (["--cells", "3-1"], "3-1"), (["--term", "x5"], "x1, x2"),
    (["--figures", "zap"], "zip"), (["--figures", "published"], "no such figure"),
    (["--format", "gif"], "svg")])
def test_bad_options_are_refused_before_anything_is_written(options, message):
    assert message in geesim("plot", result("plain"), "-o", "out", *options, status=2).stderr
    assert not Path("out").exists()


def test_without_gnuplot_only_figures_fail_and_say_what_to_install():
    path = paper_result(1)
    bare = {"env": {**os.environ, "PATH": str(Path.cwd())}}
    for command in (["plot", path], ["report", path], ["fit", *TRIAL, "--plots", "out"]):
        assert "install gnuplot-nox" in geesim(*command, status=1, **bare).stderr
    for command in (["table", path], ["compare", path], ["report", path, "--no-figures"],
                    ["fit", *TRIAL], ["run", "paper/table1", "--replicates", 2]):
        geesim(*command, **bare)


def test_the_figures_of_a_fit_show_its_data_and_its_estimates():
    printed = csv_rows(geesim("fit", *TRIAL, "--plots", "out", "--format", "csv").stdout)
    estimates = {row["term"]: float(row["estimate"]) for row in printed
                 if row["term"] != "intercept" and float(row["estimate"]) != 0}
    assert {row["term"]: float(row["x"]) for row in data_of("out/coefficients")
            if row["panel"] == "1"} == estimates
    assert {row["term"] for row in data_of("out/selection-path")
            if row["chosen"] == "1" and row["term"] and float(row["y"]) != 0} == set(estimates)

    scores = {}
    for row in csv_rows(TRIAL[0].read_text()):
        scores.setdefault(row["week"], {})[row["patient"]] = float(row["score"])
    boxes = [row for row in data_of("out/response-by-visit") if row["part"] == "box"]
    assert len(boxes) == len(scores)
    for box in boxes:
        assert [float(box[column]) for column in ("y_low", "y", "y_high")] == pytest.approx(
            statistics.quantiles(scores[box["visit"]].values(), method="inclusive"))
    pairs = [row for row in data_of("out/response-across-visits") if row["correlation"]]
    assert pairs
    for pair in pairs:
        x, y = scores[pair["x_visit"]], scores[pair["y_visit"]]
        both = sorted(x.keys() & y.keys())
        assert float(pair["correlation"]) == pytest.approx(
            statistics.correlation([x[i] for i in both], [y[i] for i in both]))
    rows = data_of("out/residuals-against-leverage")
    marked = {(row["series"], float(row["weight"]) < 0.5) for row in rows}
    assert marked == {("1", False), ("2", True)}
