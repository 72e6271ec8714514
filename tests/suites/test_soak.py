"""Laps on the board and in the host build, on a scenario that only just passes 2^16 samples."""

import pytest

from harness.cli.progress import ProgressBar
from tests.own_filter.project import ADAPTER, statuses

LAP = """
rate = "400 Hz"
sensor = "mti670"
soak = {{ samples = {}, on = "{}" }}
motion = [{{ kind = "turn", duration = "2 s", angle = "360 deg" }}]
"""
UPDATE = "    complementary_update("


def soak(project, on, *words, fault="", samples=65_536):
    project.write("lap.toml", LAP.format(samples, on))
    project.edit(ADAPTER, UPDATE, f"static unsigned n; n++;\n{fault}\n{UPDATE}")
    done = project.check("lap.toml", *words)
    return done.status, done.runs["lap"]


@pytest.mark.parametrize("on", ["board", "host"])
def test_a_sample_lost_at_a_wrap_is_found_behind_a_lead_in(bare, on):
    bare.declare("settle_s = 1")
    status, run = soak(bare, on, fault="if (n == 65536) return;")
    assert (status, run["checks"]["uptime"]["cause"]) == (
        1,
        "it starts at 2¹⁶ samples, where a uint16_t wraps",
    )
    assert "65,536 samples" in run["checks"]["uptime"]["message"]


def test_a_sound_filter_passes_whatever_it_prints(bare):
    bare.edit(ADAPTER, '#include "hil_filter.h"', '#include <stdio.h>\n#include "hil_filter.h"')
    status, run = soak(bare, "host", fault='if (n % 5000 == 0) puts("still here");')
    assert (status, statuses(run)["uptime"]) == (0, "passed")


@pytest.mark.parametrize(("on", "words"), [("board", "at sample 4,999"), ("host", "crashed")])
def test_a_late_crash_fails(bare, on, words):
    status, run = soak(bare, on, fault="if (n == 5000) __builtin_trap();")
    assert (status, words in run["checks"]["uptime"]["message"]) == (1, True), run["checks"]


def test_a_late_slow_update_fails(bare):
    slow = "if (n == 9000) for (volatile int i = 0; i < 100000; i++) {}"
    status, run = soak(bare, "board", fault=slow)
    assert (status, "longer than the sample period" in run["checks"]["uptime"]["message"]) == (
        1,
        True,
    )


@pytest.mark.parametrize("fault", ["#error no chip", "return;"])
def test_without_a_like_host_build_nothing_is_shown_as_passed(bare, fault):
    status, run = soak(bare, "host", fault=f"#ifdef HIL_HOST\n{fault}\n#endif")
    assert (status, statuses(run)) == (2, {"uptime": "not checked"})


def test_a_soak_too_long_at_the_filters_only_rate_does_not_apply(bare):
    bare.declare("rate_hz = 100")
    assert statuses(bare.check("uptime_50_days").runs["uptime_50_days"]) == {
        "input": "not applicable"
    }


def test_a_later_wrap_is_named_too(bare):
    reset = "if (n == 3 * 65536) filter.orientation = (Quaternion){0, 1, 0, 0};"
    _, run = soak(bare, "host", fault=reset, samples=200_000)
    assert "it starts at 3 × 2¹⁶ samples" in run["checks"]["uptime"]["cause"]


def test_the_first_lap_does_not_count_as_the_whole_progress(bare, monkeypatch):
    totals = set()
    monkeypatch.setattr(
        ProgressBar, "pytest_hil_progress", lambda _, done, total: totals.add(total)
    )
    soak(bare, "host")
    assert totals == {68_000}
