"""Seconds of a circuit for each second of one core, with a sensor read by DMA at each sample."""

import time

import pytest

from tests.virtual.wired import on_spi, run

ROUNDS = 7


@pytest.mark.parametrize("rate_hz", [1000, 8000])
@pytest.mark.parametrize("trial", ["data_ready_asleep", "data_ready"], ids=["sleeps", "spins"])
def test_firmware_that_waits_between_samples_is_faster_than_real_time(trial, rate_hz):
    circuit = on_spi(interrupt={"int": "PC4"})
    run(circuit, trial, 8000 // rate_hz, seconds=0.1)

    def cost():
        start = time.process_time()
        circuit.run(1)
        return time.process_time() - start

    speed = 1 / min(cost() for _ in range(ROUNDS))
    print(f"{trial} at {rate_hz} Hz: {speed:.1f} times real time")

    assert len(circuit.sensors[0].deliveries(circuit.seconds)["gyr"].read_at) > ROUNDS * rate_hz
    assert speed > 1
