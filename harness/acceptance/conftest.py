"""Leaves out what does not apply: scenarios for other filters, and benchmarks under `check`."""

from pathlib import Path

import pytest

from harness.core.errors import InputError
from harness.plugin.commands import in_suite
from harness.plugin.state import session_of, values_of
from harness.scenario.suites import scenario_names, shipped_files


def pytest_ignore_collect(collection_path: Path, config: pytest.Config) -> bool | None:
    is_off = not config.pluginmanager.hasplugin("benchmark")
    return True if is_off and collection_path.name == "test_benchmarks.py" else None


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """A scenario with `only_for` is run on another filter only if it is asked for by name."""
    optional = shipped_files().keys() - scenario_names() - set(values_of(config)["input"])

    def applies(item: pytest.Item) -> bool:
        case = item.callspec.params if hasattr(item, "callspec") else {}
        if not in_suite(item) or case.get("source") not in optional:
            return True
        try:
            only_for = session_of(config).scenario(case["source"]).only_for
        except InputError:  # which its test tells
            return True
        return not only_for or case["hil_filter"] in only_for

    items[:] = filter(applies, items)
