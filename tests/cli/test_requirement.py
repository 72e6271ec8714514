"""What a new project's requirements.txt names, for each way of installing imu-hil."""

import subprocess

import pytest
from packaging.requirements import Requirement as Parsed

from harness.cli.requirement import Requirement

GIT = {"vcs": "git", "commit_id": "abc123"}


@pytest.mark.parametrize(
    ("origin", "line", "caveat"),
    [
        ({"url": "https://a.example/x", "vcs_info": GIT}, "git+https://a.example/x@abc123", None),
        ({"url": "https://me:key@a.example/x.whl"}, "https://a.example/x.whl", None),
        ({"url": "file:///none/x.whl"}, "file:///none/x.whl", "a path on this computer"),
        ({"url": "file:///none", "vcs_info": GIT}, "git+file:///none@abc123", "this computer"),
    ],
)
def test_it_is_where_this_copy_came_from(origin, line, caveat):
    made = Requirement.of(origin, "1.2")
    assert Parsed(made.line).url == line
    assert caveat in made.file().decode() if caveat else made.caveat is None


def test_a_copy_from_an_index_is_pinned():
    made = Requirement.of({}, "1.2")
    assert (made.line, "package index" in made.caveat) == ("imu-hil==1.2", True)


@pytest.mark.needs("git")
@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@a.example:team/x.git", "git+ssh://git@a.example/team/x.git"),
        ("https://key@a.example/x.git", "git+https://a.example/x.git"),
        ("../elsewhere", None),
    ],
)
def test_a_clone_gives_its_origin_and_commit(tmp_path, remote, address):
    def git(*words):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@a.example", *words]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    git("init", "-q")
    git("remote", "add", "origin", remote)
    git("commit", "-q", "--allow-empty", "-m", "Start")
    (tmp_path / "vendored").mkdir()
    made, inner = (
        Requirement.of({"url": path.as_uri(), "dir_info": {}}, "1.2")
        for path in (tmp_path, tmp_path / "vendored")
    )
    expected = f"{address}@{git('rev-parse', 'HEAD')}" if address else tmp_path.as_uri()
    assert Parsed(made.line).url == expected
    assert Parsed(inner.line).url == (tmp_path / "vendored").as_uri()
