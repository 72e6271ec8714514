"""Sensor chips as firmware meets them: register tables over shared behaviour."""

from harness.sensors.catalogue import SENSORS, make_sensor
from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.faults import BusFault
from harness.sensors.fifo import Fifo
from harness.sensors.pins import Wave, latched, pulses
from harness.sensors.record import Delivery, SensorFinding
from harness.sensors.registers import Register
from harness.sensors.sensor import Pin, Sensor

__all__ = [
    "SENSORS",
    "BusFault",
    "Channel",
    "Delivery",
    "Die",
    "Fifo",
    "Pin",
    "Register",
    "Sensor",
    "SensorFinding",
    "Wave",
    "latched",
    "make_sensor",
    "pulses",
]
