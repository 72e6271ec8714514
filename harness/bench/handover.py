"""A board that another process has taken on behalf of this one."""

from typing import TYPE_CHECKING

from harness.core.errors import InputError, RigError

if TYPE_CHECKING:
    from harness.rig import Lease

HANDED = "hil_handed"
"""The key, in a worker's input and then among its values, of what it was handed."""

Handed = tuple[int, str]
"""0 and a lease, or an exit status and why there is none."""


def receive(handed: Handed) -> "Lease":
    """A worker's lease. If the controller got none, its error is raised here, for the tests."""
    from harness.rig import Lease

    status, text = handed
    if status:
        raise (InputError if status == InputError.exit_status else RigError)(text)
    return Lease.model_validate_json(text)
