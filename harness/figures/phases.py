"""How the time splits into the three phases of Theorem 1 and diversification."""

from collections.abc import Iterator

import numpy as np

from harness.analysis.results import Results, Sample
from harness.figures.layout import Layout, title
from harness.figures.model import Figure, Panel
from harness.model.recorded import Values
from harness.model.study import Experiment

_PHASES = {
    "t_feasible": "1: first Pareto optimum",
    "t_all_lo": "2: every LO value",
    "t_cover": "3: whole front",
    "t_optimal": "diversification",
}


def phase_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    points = [point for point in experiment.points if point.setting.start != "worst"]
    if not points:
        return
    # Runs that another experiment takes to the optimum are drawn there, with all their phases.
    longer = {
        sample.setting.process
        for other, sample in results
        if other is not experiment and sample.setting.stop == "optimal"
    }
    layout, panels = Layout(points), []
    keys = sorted(layout.keys, key=lambda key: key == "k")  # so that k runs along each row
    for values, series in layout.sorted_groups(keys):
        if all(p.setting.stop == "cover" and p.setting.process in longer for p in series):
            continue
        shares = {layout.x(point): _shares(results[point]) for point in layout.along_axis(series)}
        if known := {x: each for x, each in shares.items() if each is not None}:
            panel = Panel(
                title(keys, values),
                layout.x_label,
                ("% of runtime",),
                bars=np.transpose(list(known.values())).tolist(),
                categories=[(f"{x:g}",) for x in known],
                y_range=(0, 100),
                x_base=None,
            )
            panels.append(panel)
    if panels:
        names = enumerate(_PHASES.values())
        layers = {i: name for i, name in names if any(any(panel.bars[i]) for panel in panels)}
        caption = f"{experiment.name}: The share of each phase in the mean runtime."
        yield Figure("phases", caption, panels, layers=layers)


def _shares(sample: Sample) -> Values | None:
    setting, ends = sample.setting, {name: sample.complete(name) for name in _PHASES}
    if (sample.field("t_all_lo") < 0).all():  # only the LOTZ problems have a phase 2
        ends["t_all_lo"] = ends["t_feasible"]
    if setting.stop == "cover" or setting.optimal_imbalance is None:
        ends["t_optimal"] = ends["t_cover"]
    means = [float(each.mean()) for each in ends.values() if each is not None]
    if len(means) < len(_PHASES) or not means[-1]:
        return None
    return np.diff(means, prepend=0) / means[-1] * 100
