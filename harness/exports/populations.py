"""Saved populations, in the form that `start` reads."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from harness.analysis.results import Results
from harness.model.names import setting_slug, slug
from harness.model.setting import Setting
from harness.simulation.replicate import unpack_population
from harness.storage.folder import Export


def population_exports(results: Results) -> Iterator[Export]:
    for experiment, sample in results:
        if experiment.save_population and len(sample):
            setting, last = sample.setting, int(sample.field("replicate")[-1])
            for number in np.flatnonzero(results.store.present(setting, last + 1, "population")):
                name = f"populations/{slug(experiment.name)}/{setting_slug(setting)}_r{number}.txt"
                yield name, partial(_write, results, setting, int(number))


def _write(results: Results, setting: Setting, number: int, path: Path) -> None:
    packed = np.asarray(results.store.array(setting, "population", number), np.uint8)
    with path.open("wb") as file:
        file.write(f"# {setting}, replicate={number}\n".encode())
        for first in range(0, len(packed), 256):
            digits = unpack_population(packed[first : first + 256], setting.n) + ord("0")
            file.write(np.pad(digits, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes())
