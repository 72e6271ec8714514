"""Sound files of each kind, what is done with them, and ways to spoil them."""

import copy
import json
import tomllib
from pathlib import Path

from harness import load_scenario
from harness.bench.options.rig import chosen_rig
from harness.bench.project import Project
from harness.report.exports import EXPORTS
from harness.report.html import render_html
from harness.report.terminal import summary_text
from harness.results.baseline import load_baseline
from harness.results.regression import Thresholds, judge_regression
from harness.results.results_file import load_results

FORMAT_1 = Path(__file__).parent.parent / "formats" / "1"
FORGERY = "a\nPASSED\n::error::b\x1b[2J"
AWKWARD = [
    *(0, -1, 2**63, 10**99, 1e308, 5e-324, float("nan"), float("inf"), True),
    *("", " ", "\0", FORGERY, "x" * 5000, "1e999 s", "-1 Hz", "0 s", "[/bold]", "..", "://["),
    *([], [[]], [0, 0, 0], ["a"], {}, {"a": 1}, None),
]


def _use_results(path):
    results = load_results(path)
    return [
        summary_text(results, []),
        render_html(results, []),
        *(to(results) for to in EXPORTS.values()),
    ]


def _use_baseline(path):
    (entry,) = load_baseline(FORMAT_1 / "baseline.json").entries
    return [judge_regression(entry, load_baseline(path), Thresholds(), "").message]


def _use_scenario(path):
    load_scenario(path).recording()


def _use_project(path):
    project = Project.find({"config": path})
    assert project.build_settings
    assert project.settings_of("doe")


def _use_rig(path):
    assert chosen_rig({"rig": str(path)})


USES = {
    "project.toml": _use_project,
    "rig.toml": _use_rig,
    "nod.toml": _use_scenario,
    "results.json": _use_results,
    "baseline.json": _use_baseline,
}
"""Each reads a file and does with it what comes next. It gives any text that would be shown."""


def parsed(name):
    text = (FORMAT_1 / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else tomllib.loads(text)


def places(item, path=()):
    """The path of every value, with only the first of each long run of alike ones."""
    members = (
        item.items()
        if isinstance(item, dict)
        else enumerate(item)
        if isinstance(item, list)
        else ()
    )
    for key, member in list(members)[
        : 1 if isinstance(item, list) or "functions" in path else None
    ]:
        yield (*path, key)
        yield from places(member, (*path, key))


def spoiled(name, place, value, *, as_key=False):
    """The file with one value, or its key, replaced. None removes it."""
    document = holder = copy.deepcopy(parsed(name))
    for key in place[:-1]:
        holder = holder[key]
    if as_key and isinstance(holder, dict):
        holder[str(value)] = holder.pop(place[-1])
    elif value is None:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    if name.endswith(".json"):
        return json.dumps(document)
    return "".join(f"{json.dumps(key)} = {_toml(each)}\n" for key, each in document.items())


def _toml(item):
    if isinstance(item, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {_toml(v)}" for k, v in item.items()) + "}"
    if isinstance(item, list):
        return f"[{', '.join(map(_toml, item))}]"
    return repr(item) if isinstance(item, float) else json.dumps(item)
