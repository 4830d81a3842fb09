"""What reports call a quantity. That depends on the experiment: a threshold is no cover."""

from harness.model.recorded import MILESTONES, quantity_named
from harness.model.setting import Setting
from harness.model.study import Experiment

_FRONT = {"t_feasible": "to the first Pareto optimum", "t_cover": "to the cover"}
_THRESHOLD = {"t_feasible": "until one member is good", "t_cover": "until all members are good"}
_OPTIMUM = {"t_feasible": "to the optimum", "t_cover": "until all members are optimal"}
_MIXED = {"t_feasible": "until one member meets the goal", "t_cover": "until the goal is met"}
_NOUNS = {
    "excess_at_cover": "excess imbalance",
    "mean_distance": "mean Hamming distance per bit",
    "entropy": "entropy",
    "entropy_ones": "entropy of the ones",
    "violation": "violation",
    "hypervolume": "hypervolume",
    "imbalance": "total imbalance",
    "population_size": "population size",
}
_MORE_IS_BETTER = ("mean_distance", "relative_distance", "entropy", "entropy_ones", "hypervolume")


def goal(milestone: str, experiment: Experiment) -> str:
    """Return what a time is the time to, such as "to the cover"."""
    if milestone == "t_optimal":
        return "to the optimal diversity"
    settings = [point.setting for point in experiment.distinct]
    threshold = any(setting.quality is not None for setting in settings)
    if any(len(setting.signs) != 1 for setting in settings):
        return (_MIXED if threshold else _FRONT)[milestone]
    if threshold:
        return _THRESHOLD[milestone]
    return _OPTIMUM[milestone if any((x.mu or 1) > 1 for x in settings) else "t_feasible"]


def aims_at_cover(experiment: Experiment) -> bool:
    """Return whether `t_cover` is the time to cover a front, and not to meet some other goal."""
    return goal("t_cover", experiment) == _FRONT["t_cover"]


def title(quantity: str, experiment: Experiment) -> str:
    """Return the heading of a quantity, as the config's `labels` give it if they do."""
    usual = quantity_named(quantity).label
    if quantity in MILESTONES:
        usual = f"Iterations {goal(quantity, experiment)}"
    elif quantity == "t_diversify" and not aims_at_cover(experiment):
        usual = "Iterations spent on diversifying"
    elif quantity == "excess_at_cover" and not aims_at_cover(experiment):
        usual = "Excess imbalance, once all members are good"
    elif quantity == "best" and (objective := experiment.label("objective_1")) != "objective_1":
        usual = f"{objective} of the best member"
    return experiment.label(quantity, usual)


def noun(quantity: str, experiment: Experiment) -> str:
    """Return the name of a quantity within a sentence, without an article."""
    if quantity in MILESTONES:
        return f"time {goal(quantity, experiment)}"
    usual = _NOUNS.get(quantity, quantity)
    if quantity == "best":
        usual = f"best {experiment.label('objective_1', 'value')}"
    elif quantity == "excess_at_cover" and aims_at_cover(experiment):
        usual += " at the cover"
    return experiment.label(quantity, usual)


def direction(quantity: str, setting: Setting) -> int:
    """Return 1 if more of a quantity is better, -1 if less is, and 0 if neither."""
    if quantity == "best":
        return setting.signs[0] if setting.signs else 0
    if quantity == "population_size":
        return 0
    return 1 if quantity in _MORE_IS_BETTER else -1


def advice(quantity: str, experiment: Experiment) -> str:
    """Return "; more is better" or "; less is better", or "" unless that holds in all settings."""
    directions = {direction(quantity, point.setting) for point in experiment.distinct}
    if directions == {1}:
        return "; more is better"
    if directions == {-1}:
        return "; less is better"
    return ""


def listed(words: list[str], last: str = "and") -> str:
    """Join at least one word as in "a, b and c"."""
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]


def span(low: str, high: str) -> str:
    """Return "low to high", or only one of them if they read the same."""
    return low if low == high else f"{low} to {high}"
