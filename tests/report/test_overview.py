"""The first screen of the report, and its twin in Markdown, for a whole suite with faults."""

import shutil
from contextlib import chdir

import pytest

from harness.cli.main import main
from harness.core.paths import firmware_dir
from harness.report.html import render_html
from harness.report.markdown import to_markdown
from harness.report.overview import Overview
from harness.report.terminal import summary_text
from harness.results.results_file import load_results
from harness.verdict.outcome import Status, Verdict
from tests.report.browser import measure

DESKTOP, PHONE = (1366, 700), (375, 667)
PROJECT = """
[firmware]
reference_dir = "firmware"
[filter.eskf]
budget_cycles = 1000
[filter.mkmc]
budget_cycles = 1000
[filter.doe]
finite_inputs = true
"""
HEADLINES = (
    "timing: the mean is over your budget",
    "agreement: a halved reference field",
    "regression: it is slower than its baseline",
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Two filters are over budget, two have a halved field, and one of them has a baseline."""
    folder = tmp_path_factory.mktemp("suite")
    source = shutil.copytree(firmware_dir(), folder / "firmware") / "filters" / "descent.h"
    with chdir(folder):
        assert main(["check", "rough_ride", "--filter=cgd", "--save-baseline=b.json"]) == 0
        text = source.read_text()
        for part in ("m_x", "m_z"):
            text = text.replace(f"const float {part} = ", f"const float {part} = 0.5f * ")
        source.write_text(text)
        (folder / "imu-hil.toml").write_text(f"{PROJECT}[regression]\nallow_incomparable = true\n")
        assert main(["check", "--baseline=b.json"]) == 1
    return folder / "hil-results"


@pytest.fixture(scope="module")
def results(folder):
    return load_results(folder / "results.json")


@pytest.mark.needs("chromium")
@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_the_first_screen_has_each_cause_and_where_it_occurs(folder, size, tmp_path):
    body = """return {
        causes: shown(".causes li").map(each => [each.innerText, box(each).bottom]),
        matrix: box(all(".matrix")[0]), aside: box(all("aside")[0]), runs: shown(".run").length,
        cells: shown("a.cell").map(each => [each.className, each.innerText]),
        width: document.documentElement.scrollWidth,
        scrolls: all(".blocks").some(each => each.scrollWidth > each.clientWidth),
    }"""
    seen = measure(folder / "report.html", tmp_path, size, body)
    width, height = size
    for (text, bottom), headline, filters in zip(
        seen["causes"], HEADLINES, ("mkmc", "gd", "cgd on rough_ride"), strict=True
    ):
        assert headline in text
        assert filters in text
        assert bottom < min(height, seen["matrix"]["top"])
    assert (seen["width"] <= width, seen["scrolls"], seen["runs"]) == (True, False, 0)
    assert (seen["aside"]["left"] >= seen["matrix"]["right"]) == (size == DESKTOP)
    assert len(seen["cells"]) == 280
    signs = {text for _, text in seen["cells"]}
    assert len({tuple(cell) for cell in seen["cells"]}) == len(signs), (
        "colour alone tells some apart"
    )


@pytest.mark.needs("chromium")
@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_each_cell_opens_its_run(folder, size, tmp_path):
    body = """const cells = all("a.cell").map(cell => [
        cell.closest("table").rows[0].cells[cell.parentNode.cellIndex].textContent,
        cell.closest("tr").cells[0].textContent,
        document.querySelector(cell.hash + " h2").textContent]);
    all("a.cell")[0].click();
    return {cells, open: shown(".run h2").map(each => each.textContent),
        drawn: shown(".run use").filter(each => box(each).width > 0).length,
        uses: shown(".run use").length, width: document.documentElement.scrollWidth}"""
    seen = measure(folder / "report.html", tmp_path, size, body)
    assert all(title.startswith(f"{name} on {source}:") for name, source, title in seen["cells"])
    assert seen["open"] == [seen["cells"][0][2]]
    assert seen["drawn"] == seen["uses"] >= 18
    assert seen["width"] <= size[0]


def test_code_in_a_message_is_set_as_code_and_stays_text(results):
    verdict = Verdict(check="output", status=Status.FAILED, message="set `a = <b>` <i>")
    runs = [results.runs[0].model_copy(update={"verdicts": [verdict]})]
    page = render_html(results.model_copy(update={"runs": runs}))
    assert page.count("set <code>a = &lt;b&gt;</code> &lt;i&gt;") == 2


def test_a_whole_suite_is_small_enough_to_attach(folder):
    assert (folder / "report.html").stat().st_size < 1.7e6


def test_both_forms_say_what_was_not_checked_the_cost_and_the_change(results):
    overview = Overview(results.runs)
    costs = {cost.filter: cost for cost in overview.costs}
    assert costs["eskf"].share > 1 > costs["gd"].share
    assert [name for name, cost in costs.items() if cost.change] == ["cgd"]
    for text in (render_html(results), to_markdown(results).replace("\\", "")):
        assert all(headline in text for headline in HEADLINES)
        assert "not applicable: it has NaN or infinite readings" in text
        assert f"{costs['eskf'].share:.1%}" in text
        assert f"moved most for cgd on rough_ride: {costs['cgd'].change}" in text
        assert "✗BC" in text


def test_markdown_fits_a_comment_however_much_failed(results):
    def failed(number):
        verdict = Verdict(
            check="timing", status=Status.FAILED, message="x" * 9999, cause=f"{number}"
        )
        changes = {"scenario": f"input_{number}" * 9, "verdicts": [verdict]}
        return results.runs[0].model_copy(update=changes)

    text = to_markdown(results.model_copy(update={"runs": [*map(failed, range(900))]}))
    assert len(text) < 65_536
    assert "and 880 more" in text
    assert text.endswith("</details>\n\nShortened: the HTML report has all 900 runs.\n")


def test_the_table_shows_the_difference_that_was_judged(results):
    passed = (run for run in results.runs if run.status is Status.PASSED)
    run = max(passed, key=lambda run: run.golden.max_deg / (run.golden.judged_deg or 1))
    row = summary_text(results.model_copy(update={"runs": [run]}), []).splitlines()[3]
    assert run.golden.max_deg > 10 * run.golden.judged_deg
    assert float(row.split()[-2]) == pytest.approx(run.golden.window_max_deg, rel=0.06)


def test_only_a_run_of_the_core_suite_ends_by_naming_the_wider_ones(results):
    assert "--suite full" in summary_text(results, []).splitlines()[-2]
    fewer = results.model_copy(update={"runs": results.runs[7:]})
    assert "--suite" not in summary_text(fewer, [])
