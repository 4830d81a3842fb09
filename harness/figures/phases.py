"""How the time of the paper's algorithm splits into the phases of Theorem 1 and diversification."""

from collections.abc import Iterator

import numpy as np

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.published import is_papers_algorithm
from harness.figures.labels import shared_sentence
from harness.figures.layout import Axis, groups
from harness.figures.model import Curve, Figure, Panel
from harness.model.quantity import Values
from harness.model.study import Experiment, Point

_PHASES = {
    "t_feasible": "1: first Pareto optimum",
    "t_all_lo": "2: every LO value",
    "t_cover": "3: whole front",
    "t_optimal": "diversification",
}
_BARS = 16  # of one panel


def phase_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """Yield the figure of the phases, if the experiment runs the paper's algorithm to a cover."""
    fitting = [
        point
        for point in experiment.points
        if is_papers_algorithm(point.setting) and "t_cover" in results[point].runtimes
    ]
    if not fitting or not any(name in _PHASES for name in experiment.subject):
        return
    # Runs that another experiment takes to the optimum are drawn there, with all their phases.
    longer = {
        (sample.setting.sharing_key, len(sample))
        for other, sample in results
        if other is not experiment and sample.setting.stop == "optimal"
    }

    def elsewhere(point: Point) -> bool:
        setting = point.setting
        return setting.stop == "cover" and (setting.sharing_key, len(results[point])) in longer

    axis, panels, notes = Axis(fitting, experiment.x, final=False), [], list[str]()
    if len(fitting) < len(experiment.points):
        notes.append("Only the paper's algorithm, on its way to a cover, has these phases.")
    rest = sorted(axis.rest, key=lambda each: each.keys[0] == "k")  # k runs along each row
    for title, series in groups(fitting, rest):
        if all(map(elsewhere, series)):
            notes.append("Settings that another experiment runs to the optimum are drawn there.")
            continue
        along = axis.along(series)
        for part in (along[first : first + _BARS] for first in range(0, len(along), _BARS)):
            shares = [_shares(results[point]) for point in part]
            unknown = [place for place, each in enumerate(shares) if not each.any()]
            panel = Panel(
                title,
                axis.label,
                ("% of runtime",),
                [Curve(missing=unknown)] if unknown else [],
                bars=np.transpose(shares).tolist(),
                categories=[axis.tick(point) for point in part],
                y_range=(0, 100),
            )
            panels.append(panel)
    names = enumerate(_PHASES.values())
    if layers := {i: name for i, name in names if any(any(panel.bars[i]) for panel in panels)}:
        caption = f"The bars split the mean runtime into its phases. {shared_sentence(experiment)}"
        note = " ".join(dict.fromkeys(notes))
        yield Figure("phases", caption, panels, layers=layers, note=note)


def _shares(sample: Sample) -> Values:
    """Return each phase's percentage of the mean runtime.

    They are all 0 if the runs did not get through all phases, or took no time.
    """
    ends = {name: sample.complete(name) for name in _PHASES}
    if sample.setting.stop == "cover":
        ends["t_optimal"] = ends["t_cover"]
    means = [float(each.mean()) for each in ends.values() if each is not None]
    if len(means) < len(_PHASES) or not means[-1]:
        return np.zeros(len(_PHASES))
    return np.diff(means, prepend=0) / means[-1] * 100
