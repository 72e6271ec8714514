"""Files past a limit, each given to the real command under a cap on memory."""

import json
import os
import subprocess
import sys

import pytest

from harness import InputError
from harness.core.schema import read_toml
from harness.results.baseline import load_baseline
from tests.bad_input.documents import FORMAT_1, spoiled

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from harness.cli.main import main
sys.exit(main())
"""
HUGE = 3 * 10**9
COMMANDS = {
    "scenario.toml": ("inspect",),
    "project.toml": ("check", "--config"),
    "rig.toml": ("check", "--rig"),
    "results.json": ("report", "--format=bencher"),
    "baseline.json": ("check", "--baseline"),
}
BAD = [
    (
        "scenario.toml",
        "a = " + "[" * 5000 + "]" * 5000,
        "line 1: nested deeper than the limit of 32",
    ),
    ("project.toml", "\na = " + "{b = " * 5000, "line 2: nested deeper"),
    ("rig.toml", "a." * 40_000 + "a = 1", "a key with more than the limit of 32 parts"),
    ("scenario.toml", "[" + '"a" . ' * 40_000 + "a]", "a key with more"),
    ("scenario.toml", "seed = " + "9" * 5000, "limit of 100 digits"),
    ("scenario.toml", "motion = [" + "0," * 4_000_000 + "]", "limit of 200,000 values"),
    ("project.toml", HUGE, "larger than the limit of 10,000,000 bytes"),
    ("results.json", '{"format": ' + "9" * 5000 + "}", "limit of 100 digits"),
    ("results.json", HUGE, "larger than the limit of 200,000,000 bytes"),
    ("results.json", spoiled("results.json", ("runs", 0, "filter"), "\ud800"), "lone surrogate"),
    ("results.json", spoiled("results.json", ("runs", 0, "setup", "clock_hz"), 0), "clock_hz"),
    ("baseline.json", HUGE, "larger than the limit"),
    ("baseline.json", "[" * 5000, "nested deeper"),
]


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
@pytest.mark.parametrize(("name", "content", "cause"), BAD, ids=[f"{b[0]}, {b[2]}" for b in BAD])
def test_is_refused_in_one_line(tmp_path, name, content, cause):
    path = tmp_path / name
    path.write_text(content if isinstance(content, str) else "")
    if content == HUGE:
        os.truncate(path, HUGE)
    words = [sys.executable, "-c", CAPPED, *COMMANDS[name], name]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert f"{name}: " in line
    assert cause in line


def test_text_within_quotes_and_comments_is_no_syntax(tmp_path):
    odd = "[{" * 40 + "a." * 40 + " " + "9" * 200 + "\u00a0“"
    text = f'a = "\\"{odd}"\nb = \'{odd}\' # {odd}\nc = """\n"{odd}""""\nd = \'\'\'\n\'{odd}\'\'\''
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    assert read_toml(tmp_path / "a.toml") == {
        "a": f'"{odd}',
        "b": odd,
        "c": f'"{odd}"',
        "d": f"'{odd}",
    }


@pytest.mark.parametrize(
    ("pasted", "name"), [("\u200b1", "zero width space"), ("“a”", "left double")]
)
def test_a_pasted_character_is_named(tmp_path, pasted, name):
    (tmp_path / "a.toml").write_text(f'a = """\n"""\nb = {pasted}', encoding="utf-8")
    with pytest.raises(InputError, match=f"line 3: a {name}"):
        read_toml(tmp_path / "a.toml")


def test_a_whole_pair_of_surrogates_and_a_backslash_are_no_fault(tmp_path):
    baseline = json.loads((FORMAT_1 / "baseline.json").read_text())
    baseline["entries"][0]["scenario"] = name = "😀 C:\\ud800"
    (tmp_path / "b.json").write_text(json.dumps(baseline))
    assert load_baseline(tmp_path / "b.json").entries[0].scenario == name
