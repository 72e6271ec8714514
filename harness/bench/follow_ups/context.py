"""What a follow-up may ask of the bench."""

from collections.abc import Callable
from typing import Protocol

from harness.bench.goldens import Goldens
from harness.bench.subject import Subject


class Workshop(Protocol):
    """The part of a `Bench` that further runs need."""

    goldens: Goldens
    progress: Callable[[int, int], None]

    def subject(self, name: str, overrides: dict[str, float]) -> Subject:
        """A filter with these parameters."""
