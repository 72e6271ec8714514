"""pyOCD's entry point. pyOCD imports it while it is itself half loaded, so it stays tiny."""

from typing import Any

from pyocd.core.plugin import Plugin


class VirtualProbePlugin(Plugin):  # type: ignore[misc]
    """Offers the virtual board's probe, and with it a target for each of our chips."""

    name = "virtual"
    description = "imu-hil's virtual STM32F4"

    def load(self) -> type:
        import harness.chips.target  # noqa: F401 (registers the target)
        from harness.virtual.probe import VirtualProbe

        return VirtualProbe

    @property
    def options(self) -> list[Any]:
        from pyocd.core.options import OptionInfo

        from harness.virtual.probe import CRYSTAL_OPTION

        return [OptionInfo(CRYSTAL_OPTION, float, None, "The virtual board's crystal, in MHz.")]
