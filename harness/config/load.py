"""Turns a config, as a file or a dict, into a checked study."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from harness.base import limits
from harness.base.errors import ConfigError, printable
from harness.base.machine import process_limit, usable_memory
from harness.config.checks import check_ends
from harness.config.document import find_config, read_document
from harness.config.grid import cases_of, grid_size, is_used, make_experiment
from harness.config.labels import check_labels
from harness.config.parameters import declared_names, text_names
from harness.config.reading import Reading
from harness.config.tables import Invalid, about, read_table
from harness.config.values import plain_text, show
from harness.model.keys import KEYS
from harness.model.setting import PROCESS_BYTES, Setting
from harness.model.study import Study
from harness.user.examiner import Examiner
from harness.user.intake import Intake


def load(
    config: str | Path | Mapping[str, Any], local: bool = True, processes: bool = False
) -> Study:
    """Return the study that a config describes, or raise ConfigError.

    `local` says that the workers will run on this machine, and must fit its memory. `processes`
    says that they are other processes, to which the user's functions must be sent.
    """
    if isinstance(config, Mapping):
        source, name, folder, document, text = "config", "experiment", Path.cwd(), config, ""
    else:
        path = find_config(config)
        source, name, folder = str(path), path.stem, path.parent
        document, text = read_document(path)
    with closing(Examiner(processes, processes and not local)) as examiner:
        with _located(source), about("parameters"):  # first, since any formula may depend on them
            names = declared_names(document)
        intake, texts = Intake(folder, examiner), text_names(document) if names else frozenset()
        reading = Reading(intake, names, texts, from_file=document is not config)
        return _study(document, source, name, text, reading, local)


def _study(
    document: Mapping[str, Any], source: str, name: str, text: str, reading: Reading, local: bool
) -> Study:
    tables = _experiment_tables(document, source, name, reading)
    places = [f"{source}, experiment {show(table['name'])}" for table in tables]
    places = places if len(tables) > 1 else [source]
    experiments = []
    for place, table in zip(places, tables, strict=True):
        with _located(place):
            experiments.append(make_experiment(table, reading))
    study = Study(printable(name), text, tuple(experiments), tuple(reading.instances))
    with _located(source):
        _check_names_used(study, tables)
        with about("labels"):
            check_labels(study)
        _check_exclusions(tables)
        _check_size(study, local)
    for place, experiment in zip(places, experiments, strict=True):  # last: it can take a second
        with _located(place):
            check_ends(experiment)
    return study


def _experiment_tables(
    document: Mapping[str, Any], source: str, name: str, reading: Reading
) -> list[dict[str, Any]]:
    """Return the keys of each experiment, with those from the top of the config as defaults."""
    with _located(source):
        defaults = read_table(document, (*KEYS, "experiment"), reading)
    tables = []
    for number, raw in enumerate(defaults.pop("experiment", None) or [None], 1):
        own = {}
        if raw is not None:
            with _located(f"{source}, experiment {number}"):
                own = read_table(raw, KEYS, reading)
                _check_used(own, [defaults | own])
        joint = {x: defaults.get(x, {}) | own.get(x, {}) for x in ("parameters", "labels")}
        tables.append(defaults | own | joint)
    with _located(source):
        for table in tables:
            table["name"] = table.get("name") or _file_name(name)
        _check_tables(defaults, tables)
    return tables


@contextmanager
def _located(place: str) -> Iterator[None]:
    """Turn an `Invalid` within the block into a ConfigError that names this place."""
    try:
        yield
    except Invalid as error:
        message = str(error)
        end = "" if message.endswith((".", "?")) else "."
        raise ConfigError(f"{printable(place)}: {message}{end}") from error.__cause__


def _file_name(stem: str) -> str:
    """Return a config file's stem as the name of an experiment, if it can serve as one."""
    try:
        plain_text(f"_{stem}_")
    except ValueError:
        raise Invalid(
            f"the file's name, {stem!a}, holds a control character or is not Unicode, so it "
            "cannot name an experiment. Rename the file, or give each experiment a `name`"
        ) from None
    return stem


def _check_used(given: dict[str, Any], tables: list[dict[str, Any]]) -> None:
    """Refuse a key that has no effect, since the run is then hardly the one intended."""
    for name in dict.fromkeys([*given, *(x for case in given.get("cases", ()) for x in case)]):
        if (owner := KEYS[name].owner) and not any(is_used(name, table) for table in tables):
            raise Invalid(
                f"`{name}` has no effect, since it belongs to {owner.text}. "
                f"Remove it, or set {owner.example}"
            )


def _check_names_used(study: Study, tables: list[dict[str, Any]]) -> None:
    """Refuse a parameter or an instance that no formula or function takes."""
    settings = [point.setting for point in study.points]
    for name in study.parameters:
        if all(setting.value(name) is None for setting in settings):
            raise Invalid(
                f"`parameters`: {name} has no effect, since no formula or function uses it. "
                f'Remove it, or pass it on, as in "file.py:name({name})"'
            )
    given = any(case["instance"] != [None] for table in tables for case in cases_of(table))
    if given and all(setting.instance is None for setting in settings):
        raise Invalid(
            "`instance` has no effect, since no function takes it. Remove it, or pass it on, as in "
            '"file.py:name(instance)"'
        )


def _check_tables(defaults: dict[str, Any], tables: list[dict[str, Any]]) -> None:
    _check_used(defaults, tables)
    seen = set()
    for table in tables:
        if table["name"] in seen:
            raise Invalid(f"`name`: two experiments are called {show(table['name'])}. Name each")
        seen.add(table["name"])
    if (points := sum(map(grid_size, tables))) > limits.GRID_POINTS:
        raise Invalid(
            f"the lists span {points:,} settings, past the limit of {limits.GRID_POINTS:,}. "
            "Shorten them, or split the config"
        )


def _check_exclusions(tables: list[dict[str, Any]]) -> None:
    for table in tables:
        for exclusion in table.get("exclude", []):
            if not exclusion.matched:
                parts = [
                    f"{key} = {' or '.join(map(str, v))}" for key, v in exclusion.values.items()
                ]
                raise Invalid(
                    f"`exclude`: no setting of {show(table['name'])} has {', '.join(parts)[:200]}. "
                    "Correct the entry, or remove it"
                )


def _check_size(study: Study, local: bool) -> None:
    if study.replicates > limits.REPLICATES:
        raise Invalid(
            f"`runs`: {study.replicates:,} replicates in all are past the limit of "
            f"{limits.REPLICATES:,}. Lower it, or split the config"
        )
    kept = saved = 0
    memory = usable_memory()
    available = f"this machine has {memory / 2**30:.1f} GB"
    if (limit := process_limit()) and PROCESS_BYTES + limit.free < memory:
        memory = PROCESS_BYTES + limit.free
        available = (
            f"`{limit.name}` limits a process to {limit.size / 2**30:.1f} GB, "
            f"of which {limit.free / 2**30:.1f} GB are free"
        )
    for experiment in study.experiments:
        for point in experiment.distinct:
            setting = point.setting
            members = setting.components.population_size or 0
            needed = setting.memory_bytes(experiment.save_population)
            if members > limits.FRONT_SIZE or (local and needed > memory):
                raise _too_large(setting, needed, available)
            kept += point.runs * (experiment.trace or experiment.save_population)
            saved += point.runs * members * (setting.n + 1) * experiment.save_population
    if kept > limits.KEPT_REPLICATES:
        raise Invalid(
            f"`trace` and `save_population` apply to {kept:,} replicates, past the limit of "
            f"{limits.KEPT_REPLICATES:,}. Move them to an experiment with fewer `runs`"
        )
    if saved > limits.POPULATION_BYTES:
        raise Invalid(
            f"`save_population` would write {saved / 2**30:.1f} GB, past the limit of "
            f"{limits.POPULATION_BYTES // 2**30} GB. Move it to an experiment with fewer `runs`"
        )


def _too_large(setting: Setting, needed: int, available: str) -> Invalid:
    if setting.mu:
        cause, keys = "`mu`: it gives", "mu, n or blocks"
    else:
        cause, keys = f"`n`: n = {setting.n} gives a front of", "n, k or blocks"
    return Invalid(
        f"{cause} {setting.components.population_size or 0:,} strings, which needs "
        f"{needed / 2**30:,.1f} GB of memory; {available}. Lower {keys}"
    )
