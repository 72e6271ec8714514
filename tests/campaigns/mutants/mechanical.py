"""One mutation for every operator and constant of the filters and the sensor decoder."""

import hashlib
import re

from harness.core.paths import firmware_dir
from tests.campaigns.mutants.mutant import Change, Mutant

FOLDERS = ("filters", "sensors")

_BINARY = {
    **{"+": "-", "-": "+", "*": "/", "/": "*"},
    **{"+=": "-=", "-=": "+=", "*=": "/=", "/=": "*="},
    **{"<": ">", ">": "<", "<=": ">", ">=": "<", "==": "!=", "!=": "=="},
    **{"&&": "||", "||": "&&", "&": "|", "|": "&", "<<": ">>", ">>": "<<"},
}
_OTHER = {"-": "", "!": "", "++": "--", "--": "++", "true": "false", "false": "true"}

# clang-format puts space on both sides of a binary operator, and of no other.
_TOKEN = re.compile(
    r"""
      (?P<skipped> /\*.*?\*/ | //[^\n]* | "[^"\n]*" | \#(?!define)[^\n]* | ->
                 | \bfloat\ \w+\[\d+\] )
    | (?P<real> \b0x[\da-f.]+p[+-]?\d+f? | \b\d+(?:\.\d*(?:e[+-]?\d+)?|e[+-]?\d+)f? )
    | (?P<whole> \b(?:0x[\da-fA-F]+|\d+)u?\b )
    | (?P<binary> (?<=\s) (?:[-+*/<>=!]=|&&|\|\||<<|>>|[-+*/<>&|]) (?=\s) )
    | (?P<other> \+\+ | -- | [-!] | \btrue\b | \bfalse\b )
    """,
    re.VERBOSE | re.DOTALL,
)


def replacement(kind, token):
    """A real number is doubled (zero becomes one), a whole one raised by one."""
    if kind == "real":
        digits = token.removesuffix("f")
        value = float.fromhex(digits) if digits.startswith("0x") else float(digits)
        return f"{2 * value or 1.0!r}{token.removeprefix(digits)}"
    if kind == "whole":
        digits = token.removesuffix("u")
        return f"{int(digits, 0) + 1}{token.removeprefix(digits)}"
    return (_BINARY if kind == "binary" else _OTHER)[token]


def mutants_of(file, text):
    """Each mutant of one file, with a label of its place that edits elsewhere leave alone."""
    for found in _TOKEN.finditer(text):
        if found.lastgroup == "skipped":
            continue
        before, after = text[: found.start()], text[found.end() :]
        new = replacement(found.lastgroup, found[0])
        lines = before.split("\n")
        name = f"{file}:{len(lines)}:{len(lines[-1]) + 1} {found[0]} to {new or 'nothing'}"
        place = (file, lines[-1], found[0], after.partition("\n")[0])
        yield place, Mutant(name, (Change(file, text, before + new + after),))


def shuffled(seed):
    """Every mutant, in an order that the seed and each one's own line decide."""
    root = firmware_dir()
    placed = [
        each
        for folder in FOLDERS
        for path in sorted((root / folder).glob("*.[ch]"))
        for each in mutants_of(path.relative_to(root).as_posix(), path.read_text())
    ]
    placed.sort(key=lambda each: hashlib.sha256(repr((seed, each[0])).encode()).digest())
    return [mutant for _, mutant in placed]
