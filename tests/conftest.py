"""Fixtures that several areas' tests share."""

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
