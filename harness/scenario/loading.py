"""Finding a scenario by name, by file or as a recording."""

from pathlib import Path

from harness.core.errors import InputError, suggest
from harness.core.recording import Recording
from harness.core.schema import load_toml
from harness.readers import ReadOptions, read_recording
from harness.scenario.scenario import Scenario
from harness.scenario.spec import Source, Spec
from harness.scenario.suites import shipped_files


def load_scenario(name_or_path: str | Path, options: ReadOptions | None = None) -> Scenario:
    """A shipped scenario by name, a scenario file, or any recording read with `options`.

    A shipped name wins over a file of the same name, which "./name" still reaches.
    """
    names = shipped_files()
    if isinstance(name_or_path, str) and name_or_path in names:
        return _from_file(names[name_or_path], options)
    path = Path(name_or_path)
    if path.suffix.lower() == ".toml":
        return _from_file(path, options)
    if str(name_or_path) == path.stem and not _exists(path):
        raise InputError(f"{path}: no such scenario or file; {suggest(path.name, names)}")
    return Scenario.from_recording(read_recording(path, options))


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # such as a name that is too long
        return False


def _from_file(path: Path, options: ReadOptions | None) -> Scenario:
    spec = load_toml(path, Spec)
    source = _read_source(path, spec.recording, options) if spec.recording else None
    scenario = Scenario._assemble(path.stem, str(path), spec, source)
    return _as_asked(scenario, options) if options and scenario.synthetic else scenario


def _as_asked(scenario: Scenario, options: ReadOptions) -> Scenario:
    """Of the options for reading a recording, only the rate means something for synthetic input."""
    if options.rate and options.rate != scenario.rate:
        note = f"made at {options.rate:g} Hz, as --rate asks"
        scenario = scenario.at_rate(options.rate).with_note(note)
    if idle := sorted(options.model_fields_set - {"rate"}):
        words = ", ".join(f"--{key.replace('_', '-')}" for key in idle)
        scenario = scenario.with_note(f"{words} concerns recordings, and changes nothing here")
    return scenario


def _read_source(path: Path, source: Source, options: ReadOptions | None) -> Recording:
    """The recording that a scenario file names. What the file says of it wins over `options`."""
    stated = {key: getattr(source, key) for key in source.model_fields_set - {"path"}}
    try:
        return read_recording(
            path.parent / source.path, (options or ReadOptions()).model_copy(update=stated)
        )
    except InputError as error:
        raise InputError(f"{path}: recording: {error}") from error
