"""Disturbances. They compose, and act alike on synthetic motion and on recordings."""

from typing import Annotated

from pydantic import Field

from harness.scenario.disturbances import bus, faults, magnetic, mechanical, thermal

AnyDisturbance = Annotated[
    mechanical.AccelerationPulse
    | mechanical.Vibration
    | mechanical.Impact
    | magnetic.Magnet
    | magnetic.AttachedMagnet
    | magnetic.PassingMagnet
    | magnetic.IronPlate
    | magnetic.FieldRamp
    | magnetic.FieldChange
    | faults.Mixture
    | faults.Saturation
    | faults.GyroBias
    | faults.Dropout
    | faults.WrongStart
    | faults.Reading
    | faults.RepeatedTimestamp
    | thermal.TemperatureSweep
    | bus.NoAcknowledge
    | bus.StuckLine
    | bus.SensorReset
    | faults.Gap,
    Field(discriminator="kind"),
]
