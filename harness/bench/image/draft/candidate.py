"""Numbers in RAM that may be the firmware's orientation."""

from typing import NamedTuple

from harness.build.image.expressions import Number


class Candidate(NamedTuple):
    key: str
    """`quaternion` or `euler`."""
    numbers: tuple[Number, ...]
    expressions: list[str]
    doubt: str | None = None
    """What makes it a guess."""

    @property
    def value(self) -> str | list[str]:
        """That of the key."""
        return self.expressions[0] if len(self.expressions) == 1 else self.expressions
