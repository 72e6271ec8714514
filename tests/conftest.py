"""Fixtures that several areas' tests share."""

import sys

import pytest


@pytest.fixture(scope="session")
def reference_bench():
    """The reference firmware, on a virtual board that nothing else flashes."""
    from harness.bench.bench import Bench

    with Bench.from_options({"probe": "virtual:f405-shared"}) as bench:
        yield bench


@pytest.fixture(autouse=True)
def _hide_our_own_xdist(monkeypatch):
    """An inner pytest would take itself for a worker, and switch its benchmarks off."""
    for name in ("PYTEST_XDIST_WORKER", "PYTEST_XDIST_WORKER_COUNT", "PYTEST_XDIST_TESTRUNUID"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(autouse=True)
def _forget_inner_projects(tmp_path_factory, monkeypatch):
    """A command that runs in this process imports a project's modules and registers its models."""
    from harness.verdict.agreement import registry

    monkeypatch.setattr(registry, "_registered", {})
    before = set(sys.modules)
    yield
    for name in sys.modules.keys() - before:
        path = getattr(sys.modules[name], "__dict__", {}).get("__file__") or ""
        if path.startswith(str(tmp_path_factory.getbasetemp())):
            del sys.modules[name]


@pytest.fixture(autouse=True)
def _no_progress_lines(monkeypatch):
    """What a command writes to stderr must not depend on the machine's speed."""
    monkeypatch.setattr("harness.cli.progress.LOG_EVERY_SECONDS", float("inf"))
