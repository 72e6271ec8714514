"""The HTML report and the exports, drawn from a real session with awkward names."""

import csv
import json
import shutil
from contextlib import chdir
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness.cli.main import main
from harness.core.paths import scenarios_dir
from harness.results.results_file import load_results
from tests.report.browser import load

NAMES = ("<script>", "=1+1", "[bold]a|b*c*")


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("session")
    files = [
        shutil.copy(scenarios_dir() / "rough_ride.toml", folder / f"{name}.toml") for name in NAMES
    ]
    (folder / "imu-hil.toml").write_text("[filter.doe]\nbudget_cycles = 100\n")
    with chdir(folder):
        assert (
            main(["check", *map(str, files), "--filter=gd", "--filter=doe", "--junit=j.xml"]) == 1
        )
    return folder / "hil-results"


def test_the_report_is_redrawn_the_same_with_failures_on_top(imu_hil, session):
    assert imu_hil("report", session, "--out", "again.html").status == 0
    page = Path("again.html").read_text()
    assert page == (session / "report.html").read_text()
    assert page.index("FAILED") < page.index("over your budget") < page.index('class="matrix')
    titles = (
        "Magnetometer norm",
        "against truth",
        "against golden",
        "Modelled cycles",
        "Updates by",
    )
    assert all(title in page for title in titles)
    assert "<rect" in page


@pytest.mark.needs("chromium")
def test_chromium_shows_names_as_text_and_logs_no_error(session, tmp_path):
    shown = load(session / "report.html", tmp_path)
    assert "doe on &lt;script&gt;" in shown.stdout
    assert "<script" not in shown.stdout
    assert shown.stdout.count("<figure") == 42
    assert "CONSOLE" not in shown.stderr

    broken = tmp_path / "broken.html"
    broken.write_text((session / "report.html").read_text().replace(' d="M', ' d="?', 1))
    assert "CONSOLE" in load(broken, tmp_path).stderr, "errors would go unseen"


def test_names_stay_text_in_csv_markdown_and_junit(imu_hil, session):
    rows = list(csv.DictReader(imu_hil("report", session, "--format=csv").out.splitlines()))
    assert {row["scenario"] for row in rows} == {"<script>", "'=1+1", "[bold]a|b*c*"}
    markdown = imu_hil("report", session, "--format=markdown").out
    assert markdown.startswith("### imu-hil FAILED: 3 passed, 3 failed")
    assert "<script>" not in markdown
    assert r"| \[bold\]a\|b\*c\* | ✓ | ✗A |" in markdown
    found = ElementTree.parse(session.parent / "j.xml").iterfind(
        ".//property[@name='hil.scenario']"
    )
    assert {each.get("value") for each in found} == set(NAMES)


def test_names_stay_text_on_the_terminal(imu_hil, session):
    for saved in (session / "failed").iterdir():
        done = imu_hil("replay", saved)
        assert done.status == 1
        assert any(f"doe on {name}\n" in done.out for name in NAMES)
    assert len(list((session / "failed").iterdir())) == len(NAMES)


def test_exports_for_benchmark_trackers(imu_hil, session):
    first = load_results(session / "results.json").runs[0]
    points = json.loads(imu_hil("report", session, "--format=github").out)
    assert len({point["name"] for point in points}) == 6
    assert points[0] | {"extra": ""} == {
        "name": "gd/<script> (model)",
        "unit": "modelled cycles",
        "value": first.cycles.mean,
        "extra": "",
    }
    measures = json.loads(imu_hil("report", session, "--format=bencher").out)["gd/<script> (model)"]
    assert measures["latency"]["value"] == pytest.approx(first.cycles.mean / 0.168, abs=0.1)


def test_results_of_a_later_format_are_refused(imu_hil):
    Path("r.json").write_text('{"format": 2, "runs": []}')
    done = imu_hil("report", "r.json")
    assert (done.status, "upgrade imu-hil" in done.err) == (2, True)
