"""What reports call a quantity. That depends on the experiment: a threshold is no cover."""

from collections.abc import Sequence

from harness.model.recorded import quantity_named
from harness.model.study import Experiment


def goal(milestone: str, experiment: Experiment) -> str:
    """Return what a time is the time to, such as "to the cover"."""
    goals = quantity_named(milestone).goals
    assert goals
    return str(getattr(goals, _kind_of_goal(experiment)))


def aims_at_cover(experiment: Experiment) -> bool:
    """Return whether `t_cover` is the time to cover a front, and not to meet some other goal."""
    return _kind_of_goal(experiment) == "front"


def _kind_of_goal(experiment: Experiment) -> str:
    """Return the field of `Goals` that suits the experiment."""
    settings = [point.setting for point in experiment.distinct]
    threshold = any(setting.quality is not None for setting in settings)
    if any(len(setting.signs) != 1 for setting in settings):
        return "mixed" if threshold else "front"
    if threshold:
        return "threshold"
    return "optimum" if any((x.mu or 1) > 1 for x in settings) else "lone_optimum"


def title(name: str, experiment: Experiment) -> str:
    """Return the heading of a quantity, as the config's `labels` give it if they do."""
    return experiment.label(name, _usual_words(name, experiment)[0])


def noun(name: str, experiment: Experiment) -> str:
    """Return the name of a quantity within a sentence, without an article."""
    return experiment.label(name, _usual_words(name, experiment)[1])


def _usual_words(name: str, experiment: Experiment) -> tuple[str, str]:
    quantity = quantity_named(name)
    if quantity.goals:
        return f"Iterations {goal(name, experiment)}", f"time {goal(name, experiment)}"
    if quantity.without_front and not aims_at_cover(experiment):
        return quantity.without_front
    if quantity.objective is not None:
        column = f"objective_{quantity.objective + 1}"
        if (objective := experiment.label(column)) != column:
            return f"{objective} of the best member", f"best {objective}"
    return quantity.label, quantity.noun


def advice(name: str, experiment: Experiment) -> str:
    """Return "; more is better" or "; less is better", or "" unless that holds in all settings."""
    directions = {quantity_named(name).direction(point.setting) for point in experiment.distinct}
    if directions == {1}:
        return "; more is better"
    if directions == {-1}:
        return "; less is better"
    return ""


def listed(words: Sequence[str], last: str = "and") -> str:
    """Join at least one word as in "a, b and c"."""
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]


def qualified(words: Sequence[str]) -> str:
    """Join words as in "a with b and c"."""
    return f"{words[0]} with {listed(words[1:])}" if len(words) > 1 else "".join(words)


def span(low: str, high: str) -> str:
    """Return "low to high", or only one of them if they read the same."""
    return low if low == high else f"{low} to {high}"
