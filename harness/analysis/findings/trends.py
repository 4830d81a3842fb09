"""The sentences on how a time grows with n, and on what it does once divided by `normalize`."""

from collections.abc import Iterator, Sequence

from harness.analysis.digits import short, told_apart
from harness.analysis.findings.places import Place, place_of, where
from harness.analysis.statistics.growth import LEAST_SIZES, Series, Trend
from harness.analysis.wording import listed, noun
from harness.model.study import Experiment, Point

_MOST_CONSTANTS = 6  # series whose constants are given
_VERBS = {
    Trend.SETTLES: "settles",
    Trend.RISES: "still rises",
    Trend.FALLS: "still falls",
    Trend.UNCLEAR: "shows no clear trend",
}


def trends(experiment: Experiment, every: Sequence[Series], quantity: str) -> list[str]:
    """Return the sentences on one time, for the series that have enough sizes."""
    series = [x for x in every if x.quantity == quantity and len(x.points) >= LEAST_SIZES]
    if not series:
        return []
    # A series is named among all, also those that have too few sizes to be told of.
    name, places = noun(quantity, experiment), list(map(_place, experiment.points))
    ratios = _ratios(f"Divided by {experiment.normalize}, the {name}", series, places)
    sentences = [*ratios, *_exponents(name, series, places)]
    if any(each.is_cut for each in every if each.quantity == quantity):
        sentences[0] += " Sizes at which the budget stopped a run are left out."
    return sentences


def _place(point: Point) -> Place:
    return {name: words for name, words in place_of(point).items() if name != "n"}


def _where(some: Sequence[Series], places: Sequence[Place]) -> str:
    phrase = where([_place(each.points[0]) for each in some], places)
    return phrase and f" {phrase}"


def _exponents(name: str, series: Sequence[Series], places: Sequence[Place]) -> Iterator[str]:
    if fitting := sorted((x for x in series if x.is_power_law), key=lambda x: x.exponent[0]):
        sizes = [n for each in fitting for n in each.sizes]
        low, high = (f"n^{each.exponent[0]:.2f}" for each in (fitting[0], fitting[-1]))
        power = low + _where(fitting, places)
        if low != high:
            power = (
                f"{low}{_where(fitting[:1], places)}, up to {high}{_where(fitting[-1:], places)}"
            )
        if len({x.exponent for x in fitting}) == 1 and (interval := fitting[0].exponent[1]):
            power += f" (95% interval of the exponent: {interval[0]:.2f} to {interval[1]:.2f})"
        yield f"From n = {min(sizes)} to {max(sizes)}, the {name} grows about like {power}."
    if others := [each for each in series if not each.is_power_law]:
        yield f"No power of n fits the {name}{_where(others, places)}."


def _ratios(subject: str, series: Sequence[Series], places: Sequence[Place]) -> Iterator[str]:
    """Yield a sentence for each trend that occurs, with the values at the largest n if few."""
    for trend, verb in _VERBS.items():
        if not (group := [each for each in series if each.trend is trend]):
            continue
        text, among = f"{subject} {verb}", _where(group, places)
        if trend is Trend.SETTLES and len(group) <= _MOST_CONSTANTS:
            told = [f"near {_constant(each, _where([each], places))}" for each in group]
            yield f"{text} {listed(told)}."
        elif len(group) > 1:
            every = " in any series" if trend is Trend.UNCLEAR else " in every series"
            yield f"{text}{among or every}. scaling.csv has the ratios."
        elif trend is Trend.UNCLEAR:
            advice = "More runs or sizes would tell whether it settles."
            yield f"{text}{among}. It was last {_constant(group[0])}. {advice}"
        else:
            start = f"{short(group[0].ratio(0)[0])} at n = {group[0].sizes[0]}"
            yield f"{text}{among}, from {start} to {_constant(group[0])}."


def _constant(series: Series, at: str = "") -> str:
    """Return the ratio at the largest n, with its interval."""
    mean, interval = series.ratio(-1)
    if interval is None:
        return f"{short(mean)}{at} (at n = {series.sizes[-1]})"
    middle, low, high = told_apart([mean, *interval])
    return f"{middle}{at} (95% interval at n = {series.sizes[-1]}: {low} to {high})"
