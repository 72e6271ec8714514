"""The plug-in's state in a pytest configuration, made only when a test asks for a board."""

import signal
import threading
from typing import TYPE_CHECKING

import pytest

from harness.bench.handover import HANDED
from harness.bench.options.session import PYTEST_OPTIONS
from harness.bench.options.table import Values

if TYPE_CHECKING:
    from harness.bench.session import Session

_SESSION = pytest.StashKey["Session"]()


def values_of(config: pytest.Config) -> Values:
    """The `--hil-` options and, in an xdist worker, the board that it was handed."""
    values = {option.key: config.getoption(f"hil_{option.key}") for option in PYTEST_OPTIONS}
    return values | {HANDED: getattr(config, "workerinput", {}).get(HANDED)}


def existing_session(config: pytest.Config) -> "Session | None":
    """The session, if a test has needed one."""
    return config.stash.get(_SESSION, None)


def session_of(config: pytest.Config) -> "Session":
    """The session, made on first use and closed when pytest ends."""
    if _SESSION not in config.stash:
        from harness.bench.session import Session

        interrupt_on_sigterm(config)
        folder = config.invocation_params.dir
        has_project = (config.rootpath / "imu-hil.toml").is_file()
        config.stash[_SESSION] = Session(
            values_of(config),
            folder,
            project_folder=config.rootpath if has_project else folder,
            progress=lambda done, total: config.hook.pytest_hil_progress(done=done, total=total),
        )
        config.add_cleanup(config.stash[_SESSION].close)
    return config.stash[_SESSION]


def interrupt_on_sigterm(config: pytest.Config) -> None:
    """End on SIGTERM, with which CI cancels a job, as on Ctrl-C: board freed, results kept."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if in_main_thread and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        config.add_cleanup(_restore)


def _restore() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
