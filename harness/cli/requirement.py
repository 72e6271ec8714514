"""The line that installs this very copy of imu-hil elsewhere, for a new project's CI job."""

import json
import re
import subprocess
from dataclasses import dataclass
from importlib.metadata import distribution
from typing import Any, Self
from urllib.parse import urlsplit
from urllib.request import url2pathname

_NAME = "imu-hil"
_REMEDY = f'"{_NAME} @ git+URL@COMMIT", or the path of a wheel in your repository'


@dataclass(frozen=True)
class Requirement:
    """A line of requirements.txt."""

    line: str
    caveat: str | None = None
    """Why it may not work on another machine."""

    @classmethod
    def of_this_copy(cls) -> Self:
        """From what the installer recorded of this copy's origin (PEP 610)."""
        installed = distribution(_NAME)
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        return cls.of(origin, installed.version)

    @classmethod
    def of(cls, origin: dict[str, Any], version: str) -> Self:
        """For a copy with this direct_url.json, which is empty if it came from an index."""
        if not (url := origin.get("url")):
            caveat = f"needs the package index that this copy came from; without it write {_REMEDY}"
            return cls(f"{_NAME}=={version}", caveat)
        address, is_local = _without_login(url), urlsplit(url).scheme == "file"
        if vcs := origin.get("vcs_info"):
            address = f"{vcs['vcs']}+{address}@{vcs['commit_id']}"
        elif is_local and (cloned := _cloned_from(url2pathname(urlsplit(url).path))):
            caveat = "names the commit that your clone of imu-hil is at; CI needs it pushed"
            return cls(f"{_NAME} @ {cloned}", caveat)
        caveat = f"names a path on this computer; for CI write {_REMEDY}"
        return cls(f"{_NAME} @ {address}", caveat if is_local else None)

    def file(self) -> bytes:
        """The whole of requirements.txt."""
        remark = f"# This {self.caveat}.\n" if self.caveat else ""
        return f"# Where CI gets the harness.\n{remark}{self.line}\n".encode()


def _cloned_from(folder: str) -> str | None:
    """The address and commit of a git clone whose origin is on another computer."""

    def git(*words: str) -> str:
        command = ["git", "-C", folder, *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        if git("rev-parse", "--show-prefix"):  # an unpacked copy inside some other repository
            return None
        remote, commit = git("remote", "get-url", "origin"), git("rev-parse", "HEAD")
    except (OSError, subprocess.CalledProcessError):
        return None
    remote = re.sub(r"^([\w.-]+@[\w.-]+):/?", r"ssh://\1/", remote)
    return f"git+{_without_login(remote)}@{commit}" if urlsplit(remote).hostname else None


def _without_login(url: str) -> str:
    """The file is committed, so it gets no password or token. An ssh user's name stays."""
    return re.sub(r"^(https?://)[^/]*@", r"\1", url)
