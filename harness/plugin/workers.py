"""A board for each xdist worker.

The controlling process takes the boards and starts one worker for each that it got. So no worker
waits for another's board, all collect the same tests, and one that crashes leaves nothing held.
"""

from contextlib import ExitStack
from typing import Any

import pytest

from harness.bench.handover import HANDED, Handed
from harness.bench.options.rig import chosen_rig, is_only_virtual
from harness.bench.options.table import Values
from harness.core.errors import HilError


class WorkerBoards:
    """A plug-in of the controlling process. Without xdist none of its hooks is called."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._free: list[Handed] = []

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_setupnodes(self, config: pytest.Config, specs: list[Any]) -> None:
        if is_only_virtual(self._values):
            return
        from harness.rig import lease_boards
        from harness.rig.waiting import announce

        held = ExitStack()
        config.add_cleanup(held.close)
        try:
            leases = held.enter_context(lease_boards(chosen_rig(self._values), len(specs)))
        except HilError as error:
            self._free = [(error.exit_status, str(error))]
        else:
            self._free = [(0, lease.model_dump_json()) for lease in leases]
            if len(leases) < len(specs):
                announce(f"starting {len(leases)} of {len(specs)} workers, one for each free board")
        del specs[len(self._free) :]
        config.option.tx = [str(spec) for spec in specs]  # from which the scheduler counts them

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        if self._free:
            node.workerinput[HANDED] = self._free.pop(0)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        """The worker that replaces a crashed one takes over its board."""
        if handed := node.workerinput.pop(HANDED, None):
            self._free.append(handed)
