"""What tells the search that an input has led somewhere new, and what to try there."""

from collections.abc import Callable, Collection
from functools import cache, partial

import numpy as np

from harness.build import Firmware
from harness.build.constants import constants_of
from harness.build.source_files import is_library
from harness.core.arrays import Floats
from harness.verdict.capture import Capture
from harness.virtual.coverage import Counts

Marks = dict[int, int]
"""Each thing that a run has shown, and the first sample that did."""

_CYCLE_STEP = 0.002
_RAN, _ONWARD, _ELSEWHERE = range(3)
_KINDS = 3


class CycleGuide:
    """For any board. A mark is the length of an update, since paths tend to differ in that."""

    NAME = "guided by cycles alone, since this board shows no coverage"

    def __init__(self, firmware: Firmware) -> None:
        self._places, self._constants = np.array(constants_of(firmware.path)).reshape(-1, 2).T

    def marks(self, streamed: Capture) -> Marks:
        """Those of the run that has just ended."""
        cycles = streamed.without_lead_in.cycles.clip(0)
        marks, firsts = np.unique(np.log1p(cycles) // _CYCLE_STEP, return_index=True)
        return dict(zip(marks.astype(int).tolist(), firsts.tolist(), strict=True))

    def constants_near(self, marks: Collection[int], reach: int) -> Floats:
        """What the code within `reach` bytes of them may compare readings with."""
        return np.unique(self._constants)

    def beside(self, marks: Collection[int]) -> set[int]:
        """The marks that a small change might reach from these."""
        return set()


class CoverageGuide(CycleGuide):
    """For a virtual board. A mark is an instruction of the filter, or one way of a decision."""

    NAME = "guided by coverage"

    def __init__(self, firmware: Firmware, take_counts: Callable[[], Counts]) -> None:
        super().__init__(firmware)
        self._take_counts = take_counts
        take_counts()  # those of the start-up
        self._is_library = cache(partial(is_library, firmware))

    def marks(self, streamed: Capture) -> Marks:
        addresses, times, first_calls = self._take_counts()
        is_own = ~np.fromiter(map(self._is_library, addresses.tolist()), bool, len(addresses))
        rows, kinds = np.nonzero(times * is_own[:, None])
        # The agent times an empty call, then each update and, if it is not the first, the getter.
        calls_each = 1 if streamed.readout_cycles is None else 2
        samples = (first_calls[rows, kinds] - 2) // calls_each - streamed.lead_in
        marks = _KINDS * addresses[rows] + kinds
        return dict(zip(marks.tolist(), samples.clip(0).tolist(), strict=True))

    def constants_near(self, marks: Collection[int], reach: int) -> Floats:
        addresses = np.sort(list(marks)) // _KINDS
        low, high = (addresses.searchsorted(self._places + way * reach) for way in (-1, 1))
        return np.unique(self._constants[low < high])

    def beside(self, marks: Collection[int]) -> set[int]:
        other_way = {_ONWARD: 1, _ELSEWHERE: -1}
        return {mark + other_way[mark % _KINDS] for mark in marks if mark % _KINDS != _RAN}
