"""Seeded properties: a spoiled file is used, or else refused in one line that names it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import InputError
from tests.bad_input.documents import AWKWARD, FORMAT_1, USES, parsed, places, spoiled

LEAVES = st.one_of(st.sampled_from(AWKWARD), st.integers(), st.floats(), st.text(max_size=9))
SPLINTERS = st.one_of(st.binary(max_size=4), st.sampled_from([b"[", b"}", b'"', b".", b"\\ud800"]))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("spoiled")


def assert_used_or_refused(path):
    refusal = None
    try:
        shown = USES[path.name](path)
    except InputError as error:
        refusal = str(error)
    if refusal is None:
        assert not any("\x1b" in text for text in shown or ())
    else:
        assert path.stem in refusal
        assert len(refusal.splitlines()) == 1
        assert len(refusal) < 1500


@pytest.mark.parametrize("name", USES)
def test_the_sound_file_is_used(name):
    USES[name](FORMAT_1 / name)


@pytest.mark.parametrize("name", USES)
@settings(max_examples=100)
@given(data=st.data(), value=LEAVES, as_key=st.sampled_from([False, False, False, True]))
def test_any_value_in_any_place(folder, name, data, value, as_key):
    place = data.draw(st.sampled_from(list(places(parsed(name)))))
    (folder / name).write_text(spoiled(name, place, value, as_key=as_key), encoding="utf-8")
    assert_used_or_refused(folder / name)


@pytest.mark.parametrize("name", USES)
@given(where=st.floats(0, 1), lost=st.sampled_from([0, 1, 5, 10**6]), splinter=SPLINTERS)
def test_any_damage_to_the_bytes(folder, name, where, lost, splinter):
    content = (FORMAT_1 / name).read_bytes()
    start = int(where * len(content))
    (folder / name).write_bytes(content[:start] + splinter + content[start + lost :])
    assert_used_or_refused(folder / name)
