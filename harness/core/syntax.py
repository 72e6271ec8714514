"""What is refused before a TOML or JSON parser sees it.

Python's parsers recurse on nesting, take quadratic time on dotted keys, and let through numbers
and strings that nothing afterwards can handle.
"""

import re
import unicodedata
from itertools import accumulate
from pathlib import Path
from typing import NoReturn

from harness.core.errors import InputError
from harness.core.limits import MAX_NESTING, MAX_NUMBER_LENGTH, MAX_TOML_VALUES

# A closing quote is optional, so that an unclosed string is passed once and not from every quote.
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_TOML_TEXT = re.compile(
    rf'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{{0,5}}|{_STRING}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+"
)
_LONG_KEY = re.compile(rf"\.(?:[\w \t-]++\.){{{MAX_NESTING - 1}}}")
_LONG_NUMBER = re.compile(rf"(?<![\w.])\d\w{{{MAX_NUMBER_LENGTH}}}")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}\n"))
_DEEPER = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1, ord("\n"): 0}
_PAIR_OR_BACKSLASH = re.compile(r"\\(?:\\|ud[89ab]..\\ud[c-f]..)", re.IGNORECASE)
_SURROGATE = re.compile(r"\\ud[89a-f]..", re.IGNORECASE)
_CHECK = "is it the right file?"


def check_toml(text: str, path: Path) -> None:
    """Refuse what is past a limit, and name a pasted character that only looks right."""
    bare = _TOML_TEXT.sub(lambda found: "_" + "\n" * found[0].count("\n"), text)
    if found := re.search(r"[^\t\n -~]", bare):
        name = unicodedata.name(found[0], "control character").lower()
        fault = f"a {name} (U+{ord(found[0]):04X}) outside quotes; type it again in plain ASCII"
        _refuse(path, bare, found.start(), fault)
    if found := _LONG_KEY.search(bare):
        fault = f"a key with more than the limit of {MAX_NESTING} parts; {_CHECK}"
        _refuse(path, bare, found.start(), fault)
    if sum(map(bare.count, ",=[.")) > MAX_TOML_VALUES:
        raise InputError(f"{path}: more than the limit of {MAX_TOML_VALUES:,} values; {_CHECK}")
    _check_nesting_and_numbers(bare, path)


def check_json(text: str, path: Path) -> None:
    """Refuse what is past a limit, and half a character."""
    _check_nesting_and_numbers(re.sub(_STRING, "", text), path)
    if _SURROGATE.search(text):
        unpaired = _PAIR_OR_BACKSLASH.sub("_", text)
        if found := _SURROGATE.search(unpaired):
            fault = f"{found[0]} is half a character (a lone surrogate); restore the file"
            _refuse(path, unpaired, found.start(), fault)


def _check_nesting_and_numbers(bare: str, path: Path) -> None:
    brackets = bare.encode(errors="replace").translate(None, _NOT_BRACKETS)
    for place, depth in enumerate(accumulate(map(_DEEPER.__getitem__, brackets))):
        if depth > MAX_NESTING:
            fault = f"nested deeper than the limit of {MAX_NESTING}; {_CHECK}"
            _refuse(path, brackets.decode(), place, fault)
    if found := _LONG_NUMBER.search(bare):
        fault = f"a number of more than the limit of {MAX_NUMBER_LENGTH} digits; {_CHECK}"
        _refuse(path, bare, found.start(), fault)


def _refuse(path: Path, text: str, place: int, fault: str) -> NoReturn:
    line = text.count("\n", 0, place) + 1
    raise InputError(f"{path}: line {line}: {fault}")
