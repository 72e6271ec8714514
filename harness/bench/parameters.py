"""Which values a filter's parameters take."""

from collections.abc import Collection, Mapping

import numpy as np

from harness.bench.project import Project
from harness.core.errors import InputError, suggest
from harness.scenario import Scenario

Given = Mapping[tuple[str, str], float]
"""`--param`, as `given_parameters` returns it."""

_LARGEST = float(np.finfo(np.float32).max)


def check_given(given: Given, known: Mapping[str, Collection[str]]) -> None:
    """Refuse a `--param` that none of the filters to be run, in `known`, would take."""
    for filter_name, name in given:
        if filter_name and filter_name not in known:
            raise InputError(
                f"--param: '{filter_name}' is not a filter being run; {suggest(filter_name, known)}"
            )
        owners = [filter_name] if filter_name else list(known)
        names = dict.fromkeys(each for owner in owners for each in known[owner])
        if name not in names:
            raise InputError(
                f"--param: no parameter '{name}' in {', '.join(owners)}; {suggest(name, names)}"
            )


def overrides_for(
    filter_name: str,
    known: Collection[str],
    project: Project,
    scenario: Scenario,
    given: Given,
    asked: Mapping[str, float] | None = None,
) -> dict[str, float]:
    """The values that replace defaults: the project's, scenario's, options' and test's in turn."""
    from_options = {
        name: value
        for (owner, name), value in sorted(given.items())
        if owner in ("", filter_name) and name in known
    }
    from_scenario = scenario.parameters_for(filter_name)
    if scenario.is_shipped:  # it speaks of our filter, and this may be a namesake
        from_scenario = {name: value for name, value in from_scenario.items() if name in known}
    layers = {
        f"{project.path}: filter.{filter_name}": project.settings_of(filter_name).parameters,
        scenario.name: from_scenario,
        "--param": from_options,
        filter_name: asked or {},
    }
    overrides = {}
    for origin, layer in layers.items():
        for name, value in layer.items():
            if name not in known:
                raise InputError(f"{origin}: no parameter '{name}'; {suggest(name, known)}")
            if not abs(value) <= _LARGEST:
                raise InputError(f"{origin}: {name} cannot be {value:g}; give a float32 number")
            overrides[name] = float(value)
    return overrides
