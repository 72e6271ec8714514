"""Users' text made safe to show: a name must not move the cursor or forge a line of the log."""

import re
import shlex
import sys
from collections.abc import Iterable

# Controls, line separators, overrides of direction, and what neither UTF-8 nor XML can hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_RAW_BYTES = range(0xDC80, 0xDD00)
"""How Python holds the bytes of a file name that are not UTF-8."""


def _escape(found: re.Match[str]) -> str:
    code = ord(found[0])
    return f"\\x{code & 0xFF:02x}" if code in _RAW_BYTES else ascii(found[0])[1:-1]


def one_line(text: str) -> str:
    """Text with control characters and line breaks written as escapes. Twice is as once."""
    return _UNSAFE.sub(_escape, text)


def printable(text: str) -> str:
    """As `one_line`, for a message whose line breaks are its own."""
    return "\n".join(map(one_line, text.split("\n")))


def command_line(words: Iterable[str]) -> str:
    """A command on one printable line, quoted for bash and zsh, or else for Windows."""
    return " ".join(map(_for_windows if sys.platform == "win32" else _for_posix, words))


def _for_windows(word: str) -> str:
    """By the rules of the C runtime. No quoting there can give a control character."""
    if re.fullmatch(r"[\w@+=:./\\-]+", word):
        return word
    escaped = re.sub(
        r'(\\*)("|\Z)', lambda found: 2 * found[1] + (found[2] and '\\"'), one_line(word)
    )
    return f'"{escaped}"'


def _for_posix(word: str) -> str:
    if not _UNSAFE.search(word):
        return shlex.quote(word)

    def as_bytes(found: re.Match[str]) -> str:
        errors = "surrogateescape" if ord(found[0]) in _RAW_BYTES else "surrogatepass"
        return "".join(f"\\x{byte:02x}" for byte in found[0].encode(errors=errors))

    quoted = re.sub(r"['\\]", r"\\\g<0>", word)
    return f"$'{_UNSAFE.sub(as_bytes, quoted)}'"
