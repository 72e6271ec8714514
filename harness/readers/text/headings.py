"""What a heading says: which sensor, which axis, which unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from harness.readers.units import FACTORS, find_unit

_WORDS = {
    "truth": r"true|truth|groundtruth|gt|ref|reference|vicon|mocap|opt|optitrack",
    "gyr": r"gyr|g[yi]r[oó]\w*|omega|angular|angvel|rotationrate|rate|drehrate|角速度|陀螺仪",
    "acc": r"acc|accl|acce?[eé]?l[eé]r\w*|accel|acel\w*|beschleunigung\w*|xl|加速度计?",
    "mag": r"mag|magn|magn[eé]t\w*|compass|磁场|磁力计",
    "gravity": r"grav|gravity",
}
_LETTERS = {"g": "gyr", "w": "gyr", "ω": "gyr", "a": "acc", "m": "mag", "b": "mag", "h": "mag"}
_SENSOR = "|".join((*(f"{words}" for name, words in _WORDS.items() if name != "truth"), *_LETTERS))
_GLUED = re.compile(rf"(raw|lin|free)?({_SENSOR})(?<!ma)([xyz])|([xyz])({_SENSOR})|(q)([wxyz])")
_TIME = re.compile(
    r"t|ts|\w*time|time(stamp|s)\w*|stamp|elapsed|epoch|zeit\w*|temps|tiempo|tempo|tijd|czas|čas"
    r"|время|时间|時間|시간|micros|millis"
)
NANOSECONDS = frozenset(("nsec", "nsecs", "nanosec"))
"""In ROS, the second half of a stamp."""
_NOT_TIME = NANOSECONDS | {"dt", "delta", "period", "interval", "relative"}
_STEP = re.compile(r"dt|delta(t|time)|time(delta|diff|step)|(sample|time)?(period|interval)")
_SHORTHANDS = (
    (r"(?i)^\W*ac[_ ]?(?=[xyz](?![a-z]))", "acc "),
    (r"(?i)^\W*gy[_ ]?(?=[xyz](?![a-z]))", "gyr "),
    (r"(?i)ang[_ .]?(vel(ocity)?|rate)", " angvel "),
    (r"(?i)^(acc|gyro|mag)(smooth|adc|unfilt)", r"\1 \2"),
    (r"(?i)(?<![a-z])g[-_ ]?(force|f)[_ ]?([xyz])(?![a-z])", r"acc \2 (g)"),
    (
        r"(?i)(delta[_ ]?(theta|ang(le)?)|(?<![a-z])dtheta)[_ .]?(?=[xyz]| [0-2] )",
        " gyr increment ",
    ),
    (r"(?i)(delta[_ ]?v(el(ocity)?)?|(?<![a-z])dvel)[_ .]?(?=[xyz]| [0-2] )", " acc increment "),
)
_COUNTER = re.compile(r"(packet|sample|frame)?(counter|count|number|index|no|nr)?|seq|idx|n")
_CHIP = re.compile(r"[a-z]{2,4}\d{3}|(lsm|lis|ism)\d")
_RATE_AXES = {"roll": "x", "pitch": "y", "yaw": "z"}
_TELLING_UNITS = {
    "gyr": tuple(FACTORS["gyr"]),
    "acc": ("m/s^2", "g", "ft/s^2", "cm/s^2"),
    "mag": ("uT", "nT", "gauss"),
}
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")


@dataclass(frozen=True)
class Heading:
    """The parts of a heading, such as "IMU2 Gyro X (deg/s)"."""

    sensor: str | None
    axis: str | None
    """w, x, y, z, or a digit."""
    words: tuple[str, ...]
    """The rest, such as ("imu", "2")."""
    brackets: tuple[str, ...]

    def unit(self, quantity: str) -> str | None:
        """The unit, from brackets or from the last words, as in `acc_x_m_s2`."""
        endings = ("".join(self.words[start:]) for start in range(len(self.words)))
        leading = self.words[:1] if quantity == "time" else ()  # as in seconds_elapsed
        units = (find_unit(quantity, text) for text in (*self.brackets, *endings, *leading))
        return next(filter(None, units), None)

    @property
    def has_unit(self) -> bool:
        """Whether it names a unit of what it holds."""
        quantities = [self.sensor] if self.sensor in FACTORS else list(FACTORS)
        return any(self.unit(str(quantity)) for quantity in quantities)

    @property
    def sensor_by_unit(self) -> str | None:
        """The sensor that the unit in brackets implies."""
        for sensor, units in _TELLING_UNITS.items():
            if any(find_unit(sensor, text) in units for text in self.brackets):
                return sensor
        return None

    @property
    def is_bare_unit(self) -> bool:
        """Whether it is nothing but a unit of time."""
        return not self.brackets and find_unit("time", "".join(self.words)) is not None

    @property
    def is_time(self) -> bool:
        """Whether it may be a timestamp."""
        if self.axis in ("x", "y", "z") or _NOT_TIME & set(self.words):
            return False
        if self.words == ("t",) and self.brackets:  # or a temperature
            return self.unit("time") is not None
        return self.is_bare_unit or any(_TIME.fullmatch(word) for word in self.words)

    @property
    def is_step(self) -> bool:
        """Whether it may be the time from one sample to the next."""
        named = (word for word in self.words if not find_unit("time", word))
        return not self.sensor and _STEP.fullmatch("".join(named)) is not None

    @property
    def is_counter(self) -> bool:
        """Whether it may count samples."""
        return bool(self.words and not self.sensor and _COUNTER.fullmatch("".join(self.words)))


def split_words(text: str) -> list[str]:
    """The words of a name in lower case, whether spaces, capitals or nothing part them."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower()
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+|°", text):
        glued = None if word == "gravity" else _GLUED.fullmatch(word)
        words += filter(None, glued.groups()) if glued else [word]
    return words


def sensor_of(word: str) -> str | None:
    """The sensor that a word names."""
    return next((name for name, words in _WORDS.items() if re.fullmatch(words, word)), None)


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    """Take a heading apart."""
    text = unicodedata.normalize("NFKC", text[:200])
    text = re.sub(r"[(\[]([0-3wxyzWXYZ])[)\]]", r" \1 ", text)
    for shorthand, word in _SHORTHANDS:
        text = re.sub(shorthand, word, text)
    brackets = tuple(found.strip() for found in _BRACKETS.findall(text) if found.strip())
    words = split_words(_BRACKETS.sub(" ", text))
    sensor = _take_sensor(words)
    return Heading(sensor, _take_axis(words, sensor), tuple(words), brackets)


def _take_sensor(words: list[str]) -> str | None:
    named = {sensor: word for word in reversed(words) if (sensor := sensor_of(word))}
    if "truth" in named and {"q", "quat", "quaternion", "orientation"} & set(words):
        words.remove(named["truth"])
        return "truth"
    if "acc" in named and "angular" in words:
        return None
    for sensor in ("gravity", "acc", "mag", "gyr"):
        if sensor in named:
            words.remove(named[sensor])
            return sensor
    first = next((word for word in words if word not in ("imu", "raw") and word.isalpha()), "")
    if first == "alpha":  # Kalibr's word; it stays, to rank below any plainer one
        return "acc"
    if first in _LETTERS and len(words) > 1:
        words.remove(first)
        return _LETTERS[first]
    for place, (letter, axis) in enumerate(pairwise(words)):  # behind a chip: bmi160_a_x
        is_behind_a_chip = _CHIP.match("".join(words[:place]))
        if is_behind_a_chip and letter in _LETTERS and axis in ("x", "y", "z"):
            return _LETTERS[words.pop(place)]
    return None


def _take_axis(words: list[str], sensor: str | None) -> str | None:
    letters = tuple("wxyz" if sensor == "truth" else "xyz")
    places = [place for place, word in enumerate(words) if word in letters][:1]
    if sensor and not places:  # the last digit that is not the square in m_s2
        digits = (place for place, word in enumerate(words) if word in tuple("0123"))
        places = [place for place in digits if words[place - 1 : place + 1] != ["s", "2"]][-1:]
    if places:
        return words.pop(places[0])
    if sensor == "gyr" and (found := [word for word in words if word in _RATE_AXES]):
        words.remove(found[0])
        return _RATE_AXES[found[0]]
    return None
