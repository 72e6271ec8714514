"""Golden models that nobody writes: the same sources on this computer, or an earlier image."""

import signal
import subprocess
import tempfile
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from harness.bench.boards import take_model
from harness.board import Board
from harness.build import BuildSettings, load_firmware
from harness.build.host_program import build_host_program
from harness.core.arrays import Singles
from harness.core.errors import FirmwareError, InputError, suggest
from harness.verdict.agreement.references import Program

_PATIENCE_S, _PATIENCE_PER_SAMPLE_S = 10.0, 1e-3
"""A computer that needs a millisecond for an update is slower than the chip."""
_QUATERNION_BYTES = 16
_ENDINGS = {90: "found no such filter in its sources, or one with other parameters,"}


class HostBuild(Program):
    """The filter's sources as a program of their own, so that a crash or hang ends only that."""

    name = "host"
    has_same_sources = True

    def __init__(self, settings: BuildSettings, filter: str, defaults: Mapping[str, float]) -> None:
        self.defaults = dict(defaults)
        self._path, self._filter = build_host_program(settings), filter
        self._hangs: list[str] = []

    def run(self, samples: Singles, parameters: Mapping[str, float], period: float) -> Singles:
        if len(self._hangs) > 1:  # each further one would cost another time-out
            raise InputError(f"{self._hangs[0]} (on earlier inputs, so it was not run on this one)")
        with tempfile.TemporaryDirectory(prefix="imu-hil-") as name:
            given, made = Path(name, "samples"), Path(name, "quaternions")
            given.write_bytes(self._input(samples, parameters, period))
            made.touch()
            ending = self._execute(name, [given, made, str(len(self.defaults))], len(samples))
            values = np.fromfile(made, np.float32)
        if ending is None and len(values) == 4 * len(samples):
            return values.reshape(-1, 4)
        message = (
            f"the host build of '{self._filter}' {ending or 'ended early'} after "
            f"{len(values) // 4:,} samples; look for undefined behaviour or a use of the chip's "
            "hardware, which `#ifndef HIL_HOST` can leave out"
        )
        self._hangs += [message] * (ending == "hung")
        raise InputError(message)

    def laps(
        self,
        samples: Singles,
        head: int,
        count: int,
        parameters: Mapping[str, float],
        period: float,
    ) -> Generator[Singles]:
        """The orientations of each of `count` laps of the samples that follow the first `head`.

        They come through a pipe, so none is kept. ChildProcessError says how the program failed.
        """
        length = len(samples) - head
        with tempfile.TemporaryDirectory(prefix="imu-hil-") as folder, ExitStack() as held:
            given = Path(folder, "samples")
            given.write_bytes(self._input(samples, parameters, period))
            words = [str(each) for each in (given, "-", len(self.defaults), count, head)]
            try:
                process = held.enter_context(
                    subprocess.Popen(
                        [self._path, self._filter, *words],
                        cwd=folder,
                        stdin=subprocess.DEVNULL,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.DEVNULL,
                    )
                )
            except OSError as error:
                raise ChildProcessError(f"could not be started ({error.strerror})") from error
            reader = held.enter_context(ThreadPoolExecutor(1))
            held.callback(process.kill)  # first, which also ends a read
            assert process.stdout is not None
            for size in chain([len(samples)], repeat(length, count - 1)):
                reading = reader.submit(process.stdout.read, size * _QUATERNION_BYTES)
                try:
                    made = reading.result(_PATIENCE_S + _PATIENCE_PER_SAMPLE_S * size)
                except TimeoutError:
                    raise ChildProcessError("hung") from None
                if len(made) < size * _QUATERNION_BYTES:
                    raise ChildProcessError(_ending(process.wait()) or "ended early")
                yield np.frombuffer(made, np.float32).reshape(-1, 4)[-length:]

    def _input(self, samples: Singles, parameters: Mapping[str, float], period: float) -> bytes:
        head = [period, *({**self.defaults, **parameters}.values())]
        return np.array(head, np.float32).tobytes() + samples.tobytes()

    def _execute(self, folder: str, words: list[Path | str], samples: int) -> str | None:
        """How the program went wrong, if it did."""
        try:
            status = subprocess.run(
                [self._path, self._filter, *words],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=_PATIENCE_S + _PATIENCE_PER_SAMPLE_S * samples,
                check=False,
            ).returncode
        except subprocess.TimeoutExpired:
            return "hung"
        except OSError as error:
            return f"could not be started ({error.strerror})"
        return _ending(status)


def _ending(status: int) -> str | None:
    with suppress(ValueError):
        return f"crashed ({signal.Signals(-status).name})"
    return _ENDINGS.get(status, f"ended with status {status}") if status else None


class EarlierImage(Program):
    """A filter of another image, on a virtual board of its own."""

    has_same_sources = False

    def __init__(self, board: Board, path: Path, filter: str) -> None:
        self.name = path.name
        self._board, self._filter = board, filter
        if filter not in board.info.filters:
            remedy = suggest(filter, board.info.filters)
            raise InputError(f"{path}: the golden firmware has no filter '{filter}'; {remedy}")
        self.defaults = board.info.filters[filter].parameters

    def run(self, samples: Singles, parameters: Mapping[str, float], period: float) -> Singles:
        try:
            self._board.reset()
            return self._board.stream(self._filter, samples, parameters, period=period).quaternions
        except FirmwareError as error:
            raise InputError(f"the golden firmware {self.name} failed: {error}") from error


@contextmanager
def take_earlier_board(path: Path, settings: BuildSettings, number: int) -> Iterator[Board]:
    """A virtual board with an image on it, wired as the board under test is."""
    firmware = load_firmware(path)
    with take_model(f"golden{number}", settings, firmware) as held:
        try:
            held.board.load(firmware)
        except FirmwareError as error:
            raise InputError(
                f"{path}: the golden firmware does not start on a virtual board: {error}"
            ) from error
        yield held.board
