"""A report in Chromium, and what it looks like there."""

import html
import json
import os
import re
import subprocess

# The report runs no script, so a page around it does the measuring.
_AROUND = """<!doctype html><meta charset="utf-8">
<iframe src="{address}" width="{width}" height="{height}" style="border: 0"></iframe>
<output></output>
<script>onload = () => {{
  const window = frames[0], document = window.document;
  const all = selector => [...document.querySelectorAll(selector)];
  const shown = selector => all(selector).filter(each => each.checkVisibility());
  const box = element => element.getBoundingClientRect();
  top.document.querySelector("output").textContent = JSON.stringify((() => {{ {body} }})());
}}</script>"""


def load(page, folder, *flags):
    """The finished process, whose output is the page's DOM and whose stderr has its console."""
    quiet = ["background-networking", "component-update", "sync", "gpu", "quic"]
    command = ["chromium", "--headless", "--no-first-run", *(f"--disable-{each}" for each in quiet)]
    command += ["--no-sandbox"] if os.geteuid() == 0 else []
    command += [f"--user-data-dir={folder / 'profile'}", "--allow-file-access-from-files"]
    command += [*flags, "--enable-logging=stderr", "--dump-dom", page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)


def measure(page, folder, size, body):
    """What this JavaScript function body returns in a window of this width and height."""
    around = folder / "around.html"
    width, height = size
    around.write_text(_AROUND.format(address=page.as_uri(), width=width, height=height, body=body))
    done = load(around, folder)
    found = re.search(r"<output>(.+)</output>", done.stdout, re.DOTALL)
    assert found, done.stderr
    return json.loads(html.unescape(found[1]))
