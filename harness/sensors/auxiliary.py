"""A die that is the master of an I2C bus of its own."""

from harness.sensors.channel import Sample
from harness.sensors.die import Die
from harness.sensors.output import WHOLE, Output


class Hub(Die):
    """It copies other dies' registers into its own, where a reading then counts as theirs."""

    def __init__(self) -> None:
        self.auxiliary: list[Die] = []
        self._copies: dict[int, Output] = {}
        super().__init__()

    def send(self, address: int, register: int | None, value: int) -> bool:
        """Write a byte, and tell whether it was acknowledged."""
        die = self._reach(address, register)
        if die:
            die.put(bytes([value]))
        return die is not None

    def fetch(self, address: int, register: int | None, count: int, into: int) -> bool:
        """Read into its own registers, and tell whether that was acknowledged."""
        die = self._reach(address, register)
        if die is None:
            return False
        die.refresh()
        route = die.route(count)
        self.memory[into : into + count] = die.peek(count)
        others = []
        for output, mask in route.outputs:
            if mask != WHOLE:
                others.append((output, mask))
                continue
            copy = self._copy_at(into + route.addresses.index(output.address), output)
            copy.sample = output.sample
            if output.ready:
                die[output.ready] = 0
        die.take(route._replace(outputs=tuple(others)) if route.outputs else route, self.now)
        if not route.outputs:
            for at in [at for at in self._copies if into - 6 < at < into + count]:
                self._drop_copy(at)
        return True

    def samples_in(self, first: int, count: int) -> list[Sample]:
        """The samples, its own or copied, that begin in these registers."""
        return [
            output.sample
            for output in self.outputs
            if output.sample and first <= output.address < first + count
        ]

    def _reach(self, address: int, register: int | None) -> Die | None:
        for die in self.auxiliary:
            if die.address == address:
                die.live_until(max(self.now, die.now))
                if die.bus_fault(self.now):
                    return None
                if register is not None:
                    die.point(register, False)
                return die
        self.findings.add("auxiliary-silent", self.now, address)
        return None

    def _copy_at(self, address: int, original: Output) -> Output:
        copy = self._copies.get(address)
        if copy is None or copy.channel is not original.channel:
            for at in [at for at in self._copies if abs(at - address) < 6]:
                self._drop_copy(at)
            copy = Output(original.channel, self.memory, address, self.findings)
            self._copies[address] = copy
            self.outputs.append(copy)
            self.routes.clear()
        return copy

    def _drop_copy(self, address: int) -> None:
        self.outputs.remove(self._copies.pop(address))
        self.routes.clear()
