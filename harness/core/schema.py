"""Checked TOML and JSON files: a mistake names the file, the key and the nearest valid choice."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from harness.core import syntax
from harness.core.errors import InputError, suggest
from harness.core.files import read_text
from harness.core.limits import MAX_TOML_BYTES

_M = TypeVar("_M", bound=BaseModel)


class Schema(BaseModel):
    """The base of what users write: immutable, with no unknown keys and no NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="wrap")
    @classmethod
    def _take_no_truth_for_a_number(cls, keys: object, build: Callable[[object], Self]) -> Self:
        """pydantic reads `true` as 1. A key's own checks come first, as they can say more."""
        model = build(keys)
        for key, value in keys.items() if isinstance(keys, dict) else ():
            if isinstance(value, bool) and (field := cls.model_fields.get(key)):
                kinds = set(_types_in(field.annotation))
                if bool not in kinds and kinds & {int, float}:
                    raise ValueError(f"{key}: should be a number, not {str(value).lower()}")
        return model


class Document(Schema):
    """The top of a file that users write. A subclass raises the default when its format changes."""

    format: int = Field(default=1, ge=1, strict=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_newer_format(cls, keys: object) -> object:
        """This comes first: the unknown keys of a newer file are not the user's mistake."""
        number = keys.get("format") if isinstance(keys, dict) else None
        newest = cls.model_fields["format"].default
        if isinstance(number, int) and number > newest:
            raise ValueError(
                f"format: this imu-hil reads up to format {newest}, not {number}; upgrade imu-hil"
            )
        return keys


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file."""
    text = read_text(path, MAX_TOML_BYTES)
    syntax.check_toml(text, path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}; correct that line") from error


def load_toml(path: Path, model: type[_M]) -> _M:
    """A TOML file as an instance of `model`."""
    return validate(read_toml(path), model, str(path))


def load_json(path: Path, model: type[_M], newest_format: int, kind: str) -> _M:
    """A file that imu-hil wrote, such as a baseline, refused if damaged or from a later version."""
    return parse_json(read_text(path), path, model, newest_format, kind)


def parse_json(text: str, path: Path, model: type[_M], newest_format: int, kind: str) -> _M:
    """As `load_json`, for text already taken from `path`."""
    syntax.check_json(text, path)
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: this {kind} is damaged or cut short ({error}); restore it or make it again"
        ) from error
    number = data.get("format") if isinstance(data, dict) else None
    if type(number) is not int or number < 1:
        raise InputError(f"{path}: not an imu-hil {kind} (no format number); check the path")
    if number > newest_format:
        raise InputError(
            f"{path}: this {kind} has format {number}, and this imu-hil reads up to "
            f"{newest_format}; upgrade imu-hil"
        )
    return validate(data, model, str(path))


def validate(data: object, model: type[_M], origin: str) -> _M:
    """`data` as an instance of `model`, or an error that begins with `origin`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A mistyped key also shows as a missing one; the typo is the cause.
        first = min(
            error.errors(include_url=False), key=lambda each: each["type"] != "extra_forbidden"
        )
        place = _place(first["loc"], data)
        parts = (origin, place, _explain(first, model))
        message = ": ".join(part for part in parts if part)
        raise InputError(re.sub(r"(\S{200})\S{50,}", r"\1...", message)) from error


def _place(location: Sequence[int | str], data: object) -> str:
    """The key path as written in the file, without the union labels that pydantic adds."""
    place = ""
    for depth, step in enumerate(location):
        if isinstance(step, int) and isinstance(data, list | tuple):
            place += f"[{step + 1}]"
            data = data[step] if step < len(data) else None
        elif isinstance(data, dict) and (step in data or depth == len(location) - 1):
            if step not in data and step in data.values():
                continue
            place += f".{step}"
            data = data.get(step)
    return place.lstrip(".")


def _explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    context = error.get("ctx", {})
    match error["type"]:
        case "extra_forbidden":
            *path, key = error["loc"]
            return f"unknown key; {suggest(str(key), _keys_at(model, path))}"
        case "missing":
            return "this key is required; add it"
        case "union_tag_not_found":
            return f"the key {context['discriminator']} is required; add it"
        case "union_tag_invalid":
            choices = re.findall(r"'([^']*)'", context["expected_tags"])
            key = context["discriminator"].strip("'")
            return f"unknown {key} '{context['tag']}'; {suggest(context['tag'], choices)}"
        case "literal_error" if choices := re.findall(r"'([^']*)'", context["expected"]):
            return f"unknown value {error['input']!r}; {suggest(str(error['input']), choices)}"
        case "value_error":
            return str(context["error"])
    return f"{error['msg'].replace('Input should', 'should')}, not {error['input']!r:.60}"


def _types_in(annotation: object) -> Iterator[type]:
    if isinstance(annotation, type):
        yield annotation
    for argument in get_args(annotation):
        yield from _types_in(argument)


def _keys_at(model: type[BaseModel], path: Sequence[int | str]) -> list[str]:
    """The keys allowed in the table at `path`."""
    models = [model]
    for step in path:
        tagged = [
            each
            for each in models
            if any(get_args(field.annotation) == (step,) for field in each.model_fields.values())
        ]
        inner = [
            found
            for each in models
            for name, field in each.model_fields.items()
            if (field.alias or name) == step
            for found in _types_in(field.annotation)
            if issubclass(found, BaseModel)
        ]
        models = tagged or inner or models
    keys = (field.alias or name for each in models for name, field in each.model_fields.items())
    return list(dict.fromkeys(keys))
