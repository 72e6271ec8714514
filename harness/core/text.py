"""Users' text made safe to show: a name must not move the cursor or forge a line of the log."""

import re
import shlex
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
    """A command on one printable line, from which bash and zsh get these very words."""
    return " ".join(
        _dollar_quoted(word) if _UNSAFE.search(word) else shlex.quote(word) for word in words
    )


def _dollar_quoted(word: str) -> str:
    def as_bytes(found: re.Match[str]) -> str:
        errors = "surrogateescape" if ord(found[0]) in _RAW_BYTES else "surrogatepass"
        return "".join(f"\\x{byte:02x}" for byte in found[0].encode(errors=errors))

    quoted = re.sub(r"['\\]", r"\\\g<0>", word)
    return f"$'{_UNSAFE.sub(as_bytes, quoted)}'"
