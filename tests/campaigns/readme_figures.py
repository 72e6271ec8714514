"""Remake the README's failing verdict and its picture: python -m tests.campaigns.readme_figures

Both show the tutorial's filter before its fix. The picture needs Chromium.
"""

import re
import subprocess
import sys
import tempfile
import textwrap
from itertools import takewhile
from pathlib import Path

from PIL import Image

from harness.core.files import write_atomically
from tests.docs.pages import DOCS, README, read
from tests.docs.tutorial import STEPS, save
from tests.report.browser import load

WINDOW = (1280, 640)
COLOURS = 64
VERDICT = re.compile(r"(?<=<!-- verdict -->\n).*(?=<!-- end of verdict -->)", re.DOTALL)


def failing_check(folder):
    for step in takewhile(lambda step: step.file, STEPS):
        save(step, folder)
    command = [sys.executable, "-m", "harness", "check"]
    check = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True)
    assert check.returncode == 1, check.stdout
    return check.stdout


def first_verdict(output):
    """The first group of failures: its inputs, its cause and one message."""
    lines = output.splitlines()
    cause = next(index for index, line in enumerate(lines) if line.startswith("  cause:"))
    kept = lines[cause - 1 : cause + 2]
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="    ") for line in kept)


def photograph(page, picture):
    shot = page.with_suffix(".png")
    size = "--window-size={},{}".format(*WINDOW)
    load(page, page.parent, size, "--hide-scrollbars", f"--screenshot={shot}")
    with Image.open(shot) as image:
        image.convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE).save(
            picture, optimize=True
        )


def main():
    with tempfile.TemporaryDirectory() as name:
        verdict = first_verdict(failing_check(Path(name)))
        photograph(Path(name, "hil-results", "report.html"), DOCS / "report.png")
    write_atomically(README, VERDICT.sub(lambda _: f"```text\n{verdict}\n```\n", read(README)))


if __name__ == "__main__":
    main()
