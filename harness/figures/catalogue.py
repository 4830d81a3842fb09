"""Which figures a study gets, and what their files are called."""

from collections.abc import Iterator
from dataclasses import replace

from harness.analysis.results import Results
from harness.figures.attainment import front_figures
from harness.figures.bitmaps import population_figures
from harness.figures.courses import course_figures
from harness.figures.ecdf import ecdf_figures
from harness.figures.means import mean_figures
from harness.figures.model import Figure, Panel, runs_of_ones
from harness.figures.phases import phase_figures
from harness.model.names import slug
from harness.model.study import Experiment

PAGES = 8
_PANELS = 15  # of a page, or four rows of those that belong together
_COORDINATES = 12_000  # of a page; TeX's memory holds few more


def study_figures(results: Results) -> Iterator[Figure]:
    """Yield all figures of a study, page by page, with the names of their files.

    An experiment's main figure has its name, and the others add what they show.
    """
    for experiment in results.study.experiments:
        figures = list(mean_figures(results, experiment))
        main = figures[0] if figures else None
        for more in (
            population_figures,
            course_figures,
            front_figures,
            ecdf_figures,
            phase_figures,
        ):
            figures += more(results, experiment)
        for figure in figures:
            stem = slug(experiment.name)
            name = f"{stem}.{figure.name}"
            first, second = name, ""
            if figure is main:
                first, second = stem, name if _may_have_had_a_suffix(experiment) else ""
            yield from paged(
                replace(figure, name=first, second_name=second, experiment=experiment.name)
            )


def _may_have_had_a_suffix(experiment: Experiment) -> bool:
    """Return whether release 1.2.0 may have made another figure the main one.

    This one then had a suffix, and manuscripts that use that name must go on working.
    """
    has_budget = any(point.setting.max_iterations is not None for point in experiment.distinct)
    return not experiment.show and (has_budget or "excess_at_cover" in experiment.subject[1:])


def paged(figure: Figure) -> Iterator[Figure]:
    """Split a figure into pages that TeX can hold, and note any panels beyond the last page."""
    step, pages = figure.across or 1, [list[Panel]()]
    for first in range(0, len(figure.panels), step):
        row = figure.panels[first : first + step]
        curves = [curve for panel in (*pages[-1], *row) for curve in panel.curves]
        bitmaps = [x.bitmap for x in (*pages[-1], *row) if x.bitmap is not None]
        weight = sum(len(curve.x) + len(curve.band) for curve in curves)
        heavy = weight + sum(len(runs_of_ones(each)) for each in bitmaps) > _COORDINATES
        if pages[-1] and (heavy or len(pages[-1]) == (4 * step if figure.across else _PANELS)):
            pages.append([])
        pages[-1] += row
    shown, notes = pages[:PAGES], [figure.note]
    if len(pages) > PAGES:
        notes.append(
            f"These pages have only {sum(map(len, shown))} of {len(figure.panels)} panels. "
            "The CSV files have every setting; split the experiment to draw them all."
        )
    for number, panels in enumerate(shown, 1):
        name, second = (
            f"{x}.{number}" if x and number > 1 else x for x in (figure.name, figure.second_name)
        )
        page = f"Page {number} of {len(shown)}." if len(shown) > 1 else ""
        yield replace(
            figure,
            name=name,
            second_name=second,
            panels=panels,
            note=" ".join(filter(None, [page, *notes])),
        )
