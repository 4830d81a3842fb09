"""manifest.json: what was run, with what, and where."""

import platform
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from harness import __version__
from harness.analysis.results import Results
from harness.base import machine
from harness.base.native import BUILD, SOURCE_HASH
from harness.model.study import Experiment
from harness.storage.reuse import watched_files
from harness.storage.schema import FORMAT


def make_manifest(results: Results, command: str | None) -> dict[str, Any]:
    study = results.study
    return {
        "format": FORMAT,
        "name": study.name,
        "command": command,
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
        "complete": results.replicates == study.replicates,
        "replicates": results.replicates,
        "planned_replicates": study.replicates,
        "versions": {
            "harness": __version__,
            "kernels": SOURCE_HASH,
            "python": platform.python_version(),
            **{name: metadata.version(name) for name in ("numpy", "scipy", "joblib")},
        },
        "machine": machine.describe() | {"build": BUILD},
        "config_text": study.text,
        "instances": [
            {"file": each.label, "digest": each.digest, "read": each.parsed.summary}
            for each in study.instances
        ],
        "experiments": [_resolved(each, results) for each in study.experiments],
    }


def _resolved(experiment: Experiment, results: Results) -> dict[str, Any]:
    settings = []
    for point in experiment.points:
        setting = point.setting
        entry: dict[str, Any] = setting.cells() | {"k_rule": point.rules["k"], "runs": point.runs}
        files = watched_files(setting, results.store)
        for role, function in setting.functions.items():
            entry[f"{role}_fingerprint"] = function.fingerprint
            entry[f"{role}_files"] = files[role]
        if setting.instance:
            entry["instance_digest"] = setting.instance.digest
        settings.append(entry | {"stream": setting.rng_key})
    return {
        "name": experiment.name,
        "normalize": experiment.normalize,
        "trace": experiment.trace,
        "save_population": experiment.save_population,
        "settings": settings,
    }
