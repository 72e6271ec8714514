"""Reading and writing runs of registers, whatever the bus."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from harness.sensors.model import Model
from harness.sensors.output import Output


class Route(NamedTuple):
    """What a read of some length from some address passes. It is worked out once."""

    addresses: tuple[int, ...]
    from_port: int
    """How many bytes follow from a port."""
    outputs: tuple[tuple[Output, int], ...]
    """Each with the mask of its bytes that are read."""
    names: frozenset[str]
    cleared: tuple[int, ...]
    end: int


class Bursts(Model):
    """A model with an address pointer."""

    ports: ClassVar[Sequence[int]] = ()
    """Addresses at which the pointer stays while bytes stream out, as a rule from the FIFO."""
    jumps: Mapping[int, int] = {}
    """Where the pointer goes from an address, if not to the next."""
    bank_field: ClassVar[str] = ""
    """The field that selects a bank of registers. It is at the same address in all of them."""

    def __init__(self) -> None:
        self.pointer = 0
        self.increments = True
        self.routes: dict[tuple[int, int, bool], Route] = {}
        super().__init__()
        self._bank_address = self.map.places[self.bank_field][0] if self.bank_field else -1

    def point(self, byte: int, spi: bool) -> None:
        """Set `pointer`, and perhaps `increments`, from a transfer's first byte."""
        self.pointer = byte & 0x7F if spi else byte
        if self.bank_field and self.pointer != self._bank_address:
            self.pointer |= self[self.bank_field] << 8

    def refresh(self) -> None:
        """Fill in the registers that are only worked out for a read, such as a FIFO's count."""

    def peek_port(self, address: int, count: int) -> bytes:
        return self.fifo.peek(count) if self.fifo else bytes(count)

    def take_port(self, address: int, count: int) -> None:
        if self.fifo:
            self.fifo.take(count, self.now)

    def peek(self, count: int) -> bytes:
        """The next bytes of a read, without its effects."""
        route = self.route(count)
        data = bytes(map(self.memory.__getitem__, route.addresses))
        return data + self.peek_port(route.end, route.from_port) if route.from_port else data

    def take(self, route: Route, now: float) -> None:
        """The effects of a read that ended `now`, on the state in which it began."""
        self.now = now
        for output, mask in route.outputs:
            output.take(mask, now)
            if output.ready:
                self[output.ready] = 0
        if route.names:
            self.was_read(route.names)
        for address in route.cleared:
            self.memory[address] = 0
        if route.from_port:
            self.take_port(route.end, route.from_port)
        self.pointer = route.end

    def put(self, data: bytes) -> None:
        """Write from the pointer on."""
        for value in data:
            address, self.pointer = self.pointer, self._after(self.pointer)
            if address == self._bank_address and self.now >= self.busy_until:
                self.memory[address] = value  # drivers do this all the time, so it is quick
            else:
                self.write(address, value)

    def route(self, count: int) -> Route:
        key = (self.pointer, count, self.increments)
        if key not in self.routes:
            self.routes[key] = self._plan(count)
        return self.routes[key]

    def _plan(self, count: int) -> Route:
        addresses: list[int] = []
        at = self.pointer
        while len(addresses) < count and at not in self.ports:
            addresses.append(at)
            at = self._after(at)
        masks = [
            (output, sum(1 << byte for byte in range(6) if output.address + byte in addresses))
            for output in self.outputs
        ]
        return Route(
            tuple(addresses),
            count - len(addresses),
            tuple((output, mask) for output, mask in masks if mask),
            frozenset(self.map.names[each] for each in addresses if each in self.map.names),
            tuple(each for each in addresses if self.map.access.get(each) == "rc"),
            at,
        )

    def _after(self, address: int) -> int:
        if not self.increments or address in self.ports:
            return address
        return self.jumps.get(address, address & ~0xFF | (address + 1) & 0xFF)
