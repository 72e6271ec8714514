"""The manual's keys, defaults and examples are those of the schemas."""

import re
import tomllib
from collections import defaultdict
from typing import get_args

import pytest
from pydantic import BaseModel

from harness.bench.project import ProjectFile
from harness.core.schema import validate
from harness.readers.options import ROLES
from harness.rig import BoardEntry, Rig
from harness.scenario.spec import Spec
from harness.verdict.outcome import RunResult
from tests.docs.pages import DOCS, PAGES, ROOT, blocks, read, rows, sections, spans

SOURCES = (
    "harness/**/*.py",
    "harness/**/*.[ch]",
    "firmware_ref/**/*.[chl]*",
    "scenarios/**/*.toml",
)
ELSEWHERE = (".ci/run", "tests/readers/test_choosing.py")  # for names that only they spell out
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for each in get_args(annotation) for model in models_in(each)]


def tables_of(model, prefix=""):
    """Each table under a model, by its dotted name."""
    for key, field in model.model_fields.items():
        for inner in models_in(field.annotation):
            yield prefix + key, inner
            yield from tables_of(inner, f"{prefix}{key}.")


def keys_in(text, column="key"):
    return {key: row for row in rows(text) for key in spans(row.get(column, ""))}


TABLES = dict(tables_of(ProjectFile))
REFERENCE = defaultdict(dict)
for heading, text in sections(read(DOCS / "reference/project-file.md")).items():
    if table := re.match(r"`\[+([a-z.]+?)(\.NAME)?\]", heading):
        REFERENCE[table[1]] |= keys_in(text)


def test_the_reference_has_a_section_for_each_table():
    assert REFERENCE.keys() == TABLES.keys()


@pytest.mark.parametrize("table", TABLES)
def test_the_reference_has_each_key_and_no_other(table):
    keys = {key for key in TABLES[table].model_fields if f"{table}.{key}" not in TABLES}
    assert REFERENCE[table].keys() == keys


@pytest.mark.parametrize("table", TABLES)
def test_the_reference_has_the_right_defaults(table):
    for key, row in REFERENCE[table].items():
        default = TABLES[table].model_fields[key].default
        if "default" in row and isinstance(default, str):
            assert row["default"] == f"`{default}`", key
        elif "default" in row and isinstance(default, int | float):
            assert tomllib.loads(f"value = {row['default']}")["value"] == default, key


def test_the_rig_guide_has_each_key_of_a_board():
    section = sections(read(DOCS / "guides/rig.md"))["The rig file"]
    assert keys_in(section).keys() == BoardEntry.model_fields.keys()


def test_the_results_reference_has_each_key_of_a_run():
    documented = keys_in(read(DOCS / "reference/results.md"), "key of a run")
    assert (
        documented.keys() == RunResult.model_json_schema(mode="serialization")["properties"].keys()
    )


def test_the_scenario_reference_has_each_key():
    documented = {
        key.removesuffix(".NAME") for key in keys_in(read(DOCS / "reference/scenarios.md"))
    }
    assert documented == Spec.model_fields.keys() - {"format", "motion", "recording", "disturbance"}


@pytest.mark.parametrize("key", ["motion", "disturbance"])
def test_the_scenario_reference_has_each_kind_with_its_keys(key):
    documented = keys_in(sections(read(DOCS / "reference/scenarios.md"))[f"{key.title()}s"], "kind")
    on_buses = (
        keys_in(read(DOCS / "reference/sensors.md"), "`kind`") if key == "disturbance" else {}
    )
    models = models_in(Spec.model_fields[key].annotation)
    kinds = {model.model_fields["kind"].default: model.model_fields.keys() for model in models}
    assert documented.keys() | on_buses.keys() == kinds.keys()
    for kind, row in documented.items():
        named = set(spans(re.sub(r"\(.*?\)", "", row["keys (defaults)"])))
        assert kinds[kind] - {"kind", "start", "duration", "fade"} <= named <= kinds[kind], kind


@each_page
def test_examples_of_project_and_rig_files_are_valid(page):
    for block in blocks(read(page)):
        if block.language == "toml":
            keys = tomllib.loads(block.text)
            if keys.keys() & {"board", "labgrid"}:
                validate(keys, Rig, page.name)
            elif not keys.keys() & {"motion", "recording"}:  # tests/scenario loads those
                validate(keys, ProjectFile, page.name)


@pytest.fixture(scope="module")
def words_in_sources():
    paths = [path for each in SOURCES + ELSEWHERE for path in ROOT.glob(each) if path.is_file()]
    text = " ".join(f"{path.stem} {path.read_text('latin-1')}" for path in paths)
    return {*re.findall(r"\w+", text), *ROLES}


@each_page
def test_every_other_name_is_in_the_sources(page, words_in_sources):
    """Keys, scenarios, functions and constants in running text: whatever has an underscore."""
    names = (re.match(r"[A-Za-z]\w+_\w+(?=$|\(| =)", span) for span in spans(read(page)))
    assert {name[0] for name in names if name} - words_in_sources == set()
