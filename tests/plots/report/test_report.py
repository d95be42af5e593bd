"""`geesim report`, read as text and loaded in a browser."""
import html
import json
import os
import re
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

from harness import ROOT, csv_rows, geesim
from sample_results import (HOSTILE, HOSTILE_TITLE, needs, paper_result, partial_result, result,
                            tidy)

pytestmark = needs("gnuplot")


class Page(HTMLParser):
    def __init__(self, *arguments):
        super().__init__()
        geesim("report", *arguments, "-o", "report.html")
        self.source = Path("report.html").read_text()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def rows(self, section):
        part = re.search(f'<section id="{section}">(.*?)</section>', self.source, re.S)[1]
        return [[html.unescape(cell) for cell in re.findall("<td.*?>(.*?)</td>", row)]
                for row in re.findall("<tr.*?</tr>", part) if "<td" in row]


def test_it_opens_with_the_findings_and_agrees_with_compare():
    page = Page(paper_result(1))
    assert re.findall("<h2>(.*?)</h2>", page.source) == [
        "Findings", "Design", "Tables", "Figures", "Failures", "Provenance"]
    summary = geesim("compare", paper_result(1)).stdout
    for start in ("CF within three", "MMSPE at most"):
        share = re.search(start + r".*?(\d+ of 36 \(.*?\))", summary)[1]
        assert share in page.text[:page.text.index("Which estimators lead")]


def test_the_contents_lead_to_every_section_and_long_tables_are_folded():
    page = Page(result("many-estimators"), paper_result(1), "--no-figures")
    targets = re.findall(r'<(?:section|div) id="(.*?)"', page.source)
    assert [address[1:] for address in page.addresses if address[0] == "#"] == targets
    assert len(set(targets)) == len(targets) > 8
    assert page.source.count("<details><summary>The main table") == 1


def test_the_verdict_gives_the_type_1_error_and_the_power():
    page = Page(result("power"))
    rates = {True: [], False: []}
    for row in tidy(result("power")):
        if (row["metric"], row["term"]) == ("rejection", "x2"):
            rates[row["effect"] == "none"].append(float(row["value"]))
    size, power = (f"{min(rates[null]):.2f} to {max(rates[null]):.2f}" for null in (True, False))
    assert re.search(f"Test of β2: the type I error is {size}, .*the power is {power}", page.text)
    assert "Rejection of β2" in re.search('<img alt="(.*?)"', page.source)[1]


def test_a_study_of_real_data_has_its_section_alone_or_beside_simulations():
    Path("trial.yaml").write_text(json.dumps({
        "data": {"file": str(ROOT / "examples/trial.csv"), "response": "score",
                 "subject": "patient", "time": "week"},
        "estimators": [{"method": "gee", "label": '<b>"a", b'}, {"method": "rtgee"}]}))
    geesim("run", "trial.yaml", "-o", "trial.csv")
    saved = csv_rows(Path("trial.csv").read_text())
    estimates = [f"{float(row['value']):.3f}" for row in saved
                 if (row["metric"], row["term"]) == ("estimate", "intercept")]
    for others in ([], [result("one-cell")]):
        page = Page("trial.csv", *others)
        assert ["intercept", *estimates] in page.rows("data")
        assert "b" not in page.tags and '<b>"a", b' in page.text and "img" in page.tags
    assert "table of fits" in geesim("report", ROOT / "examples/trial.csv", status=2).stderr


def test_the_robust_method_leads_where_half_the_cells_have_gross_outliers():
    rows = Page(result("plain"), "--no-figures").rows("findings")
    findings = {row[0]: row[1:] for row in rows if len(row) == 4}
    leaders, _, _ = findings["AMSE"]
    assert "RTGEE" in leaders and "SGEE" not in leaders
    assert findings["Failed"] == ["None stands out", "6 of 6", ""]


def test_a_method_that_outliers_wreck_in_most_cells_is_named_as_behind():
    rows = Page(paper_result(4), "--no-figures").rows("findings")
    assert "SGEE" in next(row[3] for row in rows if row[0] == "MMSPE").split("; ")


def test_the_design_tells_what_each_level_changes():
    design = dict(Page(result("plain"), "--no-figures").rows("design"))
    assert "20%" in design["data = outliers"] and "80" in design["subjects = 80"]


def test_failures_and_partial_runs_are_not_hidden():
    page = Page(result("always-failed"), partial_result(), "--no-figures")
    assert [row[1:3] for row in page.rows("failures") if "broken" in row[0]] == [["error", "16"]]
    assert "partial" in page.text[:page.text.index("Which estimators lead")]
    assert not any("broken" in row[1] for row in page.rows("findings") if row[0] == "MMSPE")


def test_it_refers_to_nothing_outside_itself_and_labels_stay_text():
    page = Page(result("hostile"))
    assert not page.tags & {"script", "b", "iframe", "object", "svg"}
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert not re.search(r"url\(|@import", re.search("<style>.*?</style>", page.source, re.S)[0])
    assert all(label in page.text for label in [*HOSTILE, HOSTILE_TITLE.replace("\n", " ")])


def test_a_result_is_never_taken_for_the_output():
    path = result("one-cell")
    before = path.read_bytes()
    geesim("report", "-o", path, result("plain"), status=2)
    assert path.read_bytes() == before


@pytest.mark.heavy
@needs("chromium")
def test_in_a_browser_it_requests_nothing_and_fits_a_desktop_and_a_phone():
    page = Page(result("long-labels"), result("always-failed"), paper_result(1))
    # Without its content policy, so that the policy hides no request.
    source = re.sub('<meta http-equiv=.*?>', "", page.source)
    probe = Path(__file__).with_name("measure_report.html").read_text()
    literal = json.dumps(source).replace("<", "\\u003c")
    Path("probe.html").write_text(probe.replace("= REPORT", "= " + literal))
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
             "--disable-background-networking", "--disable-component-update", "--disable-sync",
             f"--user-data-dir={Path('profile').resolve()}", *["--no-sandbox"] * (os.getuid() == 0)]
    dom = subprocess.run(["chromium", *flags, "--dump-dom", Path("probe.html").resolve().as_uri()],
                         capture_output=True, text=True, timeout=300, check=True).stdout
    measures = json.loads(re.search('<pre id="measures">(.*?)</pre>', dom)[1])
    images = page.source.count("<img ")
    assert images > 20
    sound = {"overflow": 0, "outside": 0, "overlapping": 0, "images": images, "broken": 0,
             "requests": [], "answer_on_first_screen": True}
    assert measures == {"1280": sound, "360": sound}
