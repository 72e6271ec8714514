"""ST's LSM6DSO, with its tagged FIFO and its sensor hub."""

from collections.abc import Sequence

from harness.core.units import STANDARD_GRAVITY
from harness.sensors.channel import Channel, Sample
from harness.sensors.fifo import Fifo
from harness.sensors.parts.lsm6 import COMMON, RATES, Lsm6
from harness.sensors.registers import Register

_WORD = 7
_GYR_TAG, _ACC_TAG, _TEMPERATURE_TAG, _TIME_TAG, _SLAVE_TAG = 1, 2, 3, 4, 14
_BATCH_RATES = (*RATES, RATES[1] / 2)
_HUB_OUTPUT, _HUB_BYTES = 0x102, 18


class Lsm6dso(Lsm6):
    name = "LSM6DSO"
    registers = COMMON | {
        "FUNC_CFG_ACCESS": Register(0x01, BANK=(7, 6)),
        "PIN_CTRL": Register(0x02, 0x3F),
        "FIFO_CTRL1": Register(0x07),
        "FIFO_CTRL2": Register(0x08, STOP_ON_WTM=7, FIFO_COMPR_RT_EN=6, WTM8=0),
        "FIFO_CTRL3": Register(0x09, BDR_GY=(7, 4), BDR_XL=(3, 0)),
        "FIFO_CTRL4": Register(0x0A, DEC_TS_BATCH=(7, 6), ODR_T_BATCH=(5, 4), FIFO_MODE=(2, 0)),
        "COUNTER_BDR_REG1": Register(0x0B, DRDY_PULSED=7),
        "COUNTER_BDR_REG2": Register(0x0C),
        "WHO_AM_I": Register(0x0F, 0x6C, "r"),
        "CTRL9_XL": Register(0x18, 0xE0),
        "CTRL10_C": Register(0x19, TIMESTAMP_EN=5),
        "STATUS_MASTER_MAINPAGE": Register(0x39, 0, "rc"),
        "FIFO_STATUS1": Register(0x3A, 0, "r"),
        "FIFO_STATUS2": Register(0x3B, 0, "r"),
        "TIMESTAMP2": Register(0x42),
        "X_OFS_USR": Register(0x73),
        "MASTER_CONFIG": Register(
            0x114, WRITE_ONCE=6, PASS_THROUGH_MODE=4, MASTER_ON=2, AUX_SENS_ON=(1, 0)
        ),
        **{
            f"SLV{slave}_{name}": Register(0x115 + 3 * slave + at)
            for slave in range(4)
            for at, name in enumerate(("ADD", "SUBADD", "CONFIG"))
        },
        "DATAWRITE_SLV0": Register(0x121),
        "STATUS_MASTER": Register(0x122, 0, "rc"),
        "EMB_FUNC_EN_A": Register(0x204),
        "EMB_FUNC_EN_B": Register(0x205),
    }
    unmodelled = {
        **Lsm6.unmodelled,
        "FIFO_COMPR_RT_EN": "FIFO compression",
        "COUNTER_BDR_REG2": "the batch counter",
        "EMB_FUNC_EN_A": "an embedded function",
        "EMB_FUNC_EN_B": "an embedded function",
    }
    i2c_hz = 1e6
    ports = range(0x78, 0x7F)

    def build(self) -> None:
        super().build()
        self.queue = self.fifo = Fifo(512 * _WORD, self.findings, empty=b"\0")
        self._slot, self._time_origin, self._has_written = 0, 0.0, False

    def bandwidths(self, gyr: float, acc_rate: float) -> tuple[float, float]:
        if self["LPF1_SEL_G"]:
            gyr = min(gyr, (335, 232, 171, 609, 99, 49, 25, 12.5)[self["FTYPE"]])
        divisors = (4, 10, 20, 45, 100, 200, 400, 800)
        return gyr, acc_rate / (divisors[self["HPCF_XL"]] if self["LPF2_XL_EN"] else 2)

    def acc_setting(self) -> tuple[int, Sequence[float]]:
        weight = STANDARD_GRAVITY / (64 if self["USR_OFF_W"] else 1024) * self["USR_OFF_ON_OUT"]
        offsets = [-weight * ((trim ^ 0x80) - 0x80) for trim in self.memory[0x73:0x76]]
        return 0 if self["FS_XL"] == 1 and self["XL_FS_MODE"] else self["FS_XL"], offsets

    def configure(self) -> None:
        super().configure()
        self.bypass = bool(self["PASS_THROUGH_MODE"] and not self["MASTER_ON"])
        self._batching = self["FIFO_MODE"] in (1, 3, 6)
        if self["FIFO_MODE"] in (3, 4, 7):
            self.findings.add("unmodelled-feature", self.now, "a FIFO trigger (FIFO_MODE)")
        self._mark = self["WTM8"] << 8 | self["FIFO_CTRL1"]
        self.queue.capacity = _WORD * (self._mark if self["STOP_ON_WTM"] and self._mark else 512)
        self._batched = [
            (self.gyr, _GYR_TAG, self.choose("BDR_GY", _BATCH_RATES)),
            (self.acc, _ACC_TAG, self.choose("BDR_XL", (*RATES, 1.6))),
        ]
        self.sees_each_sample = self._batching or bool(self["MASTER_ON"])

    def written(self, register: str) -> None:
        super().written(register)
        if not self["FIFO_MODE"]:
            self.queue.clear(self.now)
        if register == "MASTER_CONFIG":
            self._has_written = False
        if register == "TIMESTAMP2" and self["TIMESTAMP2"] == 0xAA:
            self._time_origin = self.now

    def _timestamp(self) -> bytes:
        ticks = round((self.now - self._time_origin) * self.gyr.clock / 25e-6) & 0xFFFFFFFF
        return (ticks * self["TIMESTAMP_EN"]).to_bytes(4, "little")

    def sampled(self, fresh: Sequence[Channel]) -> None:
        if not self.sees_each_sample:
            return
        pace = self.acc if self.acc.rate else self.gyr
        words: list[tuple[int, bytes, list[Sample]]] = [
            (tag, channel.sample[2], [channel.sample])
            for channel, tag, rate in self._batched
            if channel in fresh and _is_due(channel, rate)
        ]
        if pace in fresh:
            if self["MASTER_ON"] and _is_due(pace, RATES[4 - (self["SLV0_CONFIG"] >> 6)]):
                words += self._serve_slaves()
            if _is_due(pace, (0, 1.6, RATES[1], RATES[3])[self["ODR_T_BATCH"]]):
                words.append((_TEMPERATURE_TAG, bytes(self.memory[0x20:0x22]), []))
        if not (words and self._batching):
            return
        self._slot += 1
        if self["DEC_TS_BATCH"] and self._slot % (1, 8, 32)[self["DEC_TS_BATCH"] - 1] == 0:
            words.insert(0, (_TIME_TAG, self._timestamp(), []))
        for tag, data, samples in words:
            head = tag << 3 | (self._slot & 3) << 1
            word = bytes([head | head.bit_count() & 1]) + data.ljust(6, b"\0")
            self.queue.push(word, samples, overwrite=self["FIFO_MODE"] != 1)

    def _serve_slaves(self) -> list[tuple[int, bytes, list[Sample]]]:
        words, into, status = [], _HUB_OUTPUT, 1
        for slave in range(self["AUX_SENS_ON"] + 1):
            address, register, config = (
                self[f"SLV{slave}_{name}"] for name in ("ADD", "SUBADD", "CONFIG")
            )
            heard, length = True, min(config & 7, _HUB_OUTPUT + _HUB_BYTES - into)
            if address & 1:
                heard = self.fetch(address >> 1, register, length, into)
                if config & 8:
                    data = bytes(self.memory[into : into + min(length, 6)])
                    words.append((_SLAVE_TAG + slave, data, self.samples_in(into, length)))
                into += length
            elif slave == 0 and not (self["WRITE_ONCE"] and self._has_written):
                heard = self.send(address >> 1, register, self["DATAWRITE_SLV0"])
                self._has_written, status = True, status | 0x80
            status |= (not heard) << 3 + slave
        self["STATUS_MASTER"] = self["STATUS_MASTER_MAINPAGE"] = status
        return words

    def fifo_events(self) -> int:
        held = len(self.queue.frames)
        full = _WORD * (held + 1) >= self.queue.capacity
        return (held >= self._mark > 0) << 3 | (self.queue.lost > 0) << 4 | full << 5

    def refresh(self) -> None:
        held, events = len(self.queue.frames), self.fifo_events()
        flags = 0x80 * bool(events & 0x08) | 0x48 * bool(events & 0x10) | events & 0x20
        self.memory[0x3A:0x3C] = (flags << 8 | held).to_bytes(2, "little")
        self.memory[0x40:0x44] = self._timestamp()

    def was_read(self, registers: frozenset[str]) -> None:
        super().was_read(registers)
        if "FIFO_STATUS1" in registers:
            self.queue.expect_whole_frames(self.now)

    def peek_port(self, address: int, count: int) -> bytes:
        skipped = self._skipped(address)
        return self.queue.peek(skipped + count)[skipped:]

    def take_port(self, address: int, count: int) -> None:
        self.queue.take(self._skipped(address) + count, self.now)

    def _skipped(self, address: int) -> int:
        """The bytes up to this register's place in a word."""
        return (address - self.ports[0] - self.queue.head) % _WORD


def _is_due(channel: Channel, rate: float) -> bool:
    """Whether the latest sample is one of those that are taken at a lower rate."""
    return rate > 0 and channel.number % max(round(channel.rate / rate), 1) == 0
