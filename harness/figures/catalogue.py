"""Which figures a study gets, and what their files are called."""

from collections.abc import Iterator
from dataclasses import replace

from harness.analysis.results import Results
from harness.figures.layout import paged
from harness.figures.means import mean_figures
from harness.figures.model import Figure
from harness.figures.phases import phase_figures
from harness.figures.traces import trace_figures
from harness.model.names import slug


def study_figures(results: Results) -> Iterator[Figure]:
    """An experiment's main figure has its name, and the others add what they show."""
    for experiment in results.study.experiments:
        figures = list(mean_figures(results, experiment))
        main = figures[0] if figures else None
        figures += [*phase_figures(results, experiment), *trace_figures(results, experiment)]
        for figure in figures:
            name = slug(experiment.name) + ("" if figure is main else f".{figure.name}")
            yield from paged(replace(figure, name=name))
