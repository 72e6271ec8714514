"""The RAM at one moment, as numbers."""

from collections.abc import Iterable

import numpy as np

from harness.build.image.expressions import Number
from harness.core.arrays import Floats, Integers
from harness.virtual.circuit import Circuit


class Memory:
    def __init__(self, circuit: Circuit) -> None:
        regions = sorted(circuit.chip.ram, key=lambda each: each.start)
        self._content = b"".join(circuit.read(each.start, len(each)) for each in regions)
        self._addresses = np.concatenate([np.arange(each.start, each.stop) for each in regions])

    def numbers(self, code: str) -> Floats:
        """All of it, taken as numbers of this type."""
        with np.errstate(all="ignore"):
            return np.frombuffer(self._content, code).astype(np.float64)

    def addresses(self, code: str) -> Integers:
        """Where each of `numbers` lies."""
        return self._addresses[:: np.dtype(code).itemsize]

    def values(self, numbers: Iterable[Number]) -> Floats:
        offsets = ((each.code, self._addresses.searchsorted(each.address)) for each in numbers)
        with np.errstate(all="ignore"):
            found = [np.frombuffer(self._content, code, 1, int(at))[0] for code, at in offsets]
            return np.array(found, np.float64)
