"""The sentences on how a time grows with n, and on what it does once divided by `normalize`."""

from collections.abc import Iterator, Sequence

from harness.analysis.digits import short, told_apart
from harness.analysis.findings.places import Place, place_of, spot, where
from harness.analysis.statistics.growth import LEAST_SIZES, Series, Trend
from harness.analysis.wording import listed, noun
from harness.model.study import Experiment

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
    name = noun(quantity, experiment)
    ratios = _ratios(f"Divided by {experiment.normalize}, the {name}", series)
    return [*ratios, *_exponents(name, series)]


def _place(series: Series) -> Place:
    return {name: words for name, words in place_of(series.points[0]).items() if name != "n"}


def _where(some: Sequence[Series], series: Sequence[Series]) -> str:
    phrase = where(list(map(_place, some)), list(map(_place, series)))
    return phrase and f" {phrase}"


def _exponents(name: str, series: Sequence[Series]) -> Iterator[str]:
    places = list(map(_place, series))
    if fitting := sorted((x for x in series if x.is_power_law), key=lambda x: x.exponent[0]):
        sizes = [n for each in fitting for n in each.sizes]
        ends = {
            f"n^{x.exponent[0]:.2f}": spot(_place(x), places) for x in (fitting[0], fitting[-1])
        }
        power = ", up to ".join(power + at for power, at in ends.items())
        if len(fitting) > 1 and len(ends) == 1:
            power = next(iter(ends)) + _where(fitting, series)
        if len(fitting) == 1 and (interval := fitting[0].exponent[1]):
            power += f" (95% interval of the exponent: {interval[0]:.2f} to {interval[1]:.2f})"
        yield f"From n = {min(sizes)} to {max(sizes)}, the {name} grows about like {power}."
    if others := [each for each in series if not each.is_power_law]:
        yield f"No power of n fits the {name}{_where(others, series)}."


def _ratios(subject: str, series: Sequence[Series]) -> Iterator[str]:
    """Yield a sentence for each trend that occurs, with the values at the largest n if few."""
    places = list(map(_place, series))
    for trend, verb in _VERBS.items():
        if not (group := [each for each in series if each.trend is trend]):
            continue
        text = f"{subject} {verb}"
        if trend is Trend.SETTLES and len(group) <= _MOST_CONSTANTS:
            told = [f"near {_constant(x, spot(_place(x), places))}" for x in group]
            yield f"{text} {listed(told)}."
        elif len(group) > 1:
            every = " in any series" if trend is Trend.UNCLEAR else " in every series"
            among = _where(group, series) or every
            yield f"{text}{among}. scaling.csv has the ratios."
        elif trend is Trend.UNCLEAR:
            advice = "More runs or sizes would tell whether it settles."
            yield f"{text}{_where(group, series)}. It ends at {_constant(group[0])}. {advice}"
        else:
            start = f"{short(group[0].ratio(0)[0])} at n = {group[0].sizes[0]}"
            yield f"{text}{_where(group, series)}, from {start} to {_constant(group[0])}."


def _constant(series: Series, at: str = "") -> str:
    """Return the ratio at the largest n, with its interval."""
    mean, interval = series.ratio(-1)
    if interval is None:
        return f"{short(mean)}{at} (at n = {series.sizes[-1]})"
    middle, low, high = told_apart([mean, *interval])
    return f"{middle}{at} (95% interval at n = {series.sizes[-1]}: {low} to {high})"
