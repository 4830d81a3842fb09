"""Says in few words which settings something holds for, such as "for k = n from n = 16 on"."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby, product

from harness.analysis.statistics.contests import Contest
from harness.analysis.variants import named_value
from harness.analysis.wording import listed, qualified
from harness.model.study import Point

_MOST_NAMED = 8  # series in one phrase
_LONG = 60  # letters, from which on a phrase may be clearer as its exception

# The words for each key's value, such as "k = n/2". For n it is the number.
Place = Mapping[str, str | int]


def place_of(point: Point) -> Place:
    words: dict[str, str | int] = {
        name: named_value(point, name, " = ")
        for name in point.rules
        if point.rules[name] is not None
    }
    return words | {"n": point.setting.n}


def places_of(contest: Contest) -> list[Place]:
    """Return what the two sides of a contest share, once for each rule that leads there."""
    sides = (map(place_of, points) for points in contest.points)
    shared = [
        {name: x for name, x in {**a, **b}.items() if a.get(name, x) == x}
        for a, b in product(*sides)
    ]
    return [each for each in shared if len(each) == max(map(len, shared))]


def where(chosen: Sequence[Place], among: Sequence[Place]) -> str:
    """Return a phrase that covers the chosen places and no others, or "" if there are no others."""
    taken = {frozenset(each.items()) for each in chosen}
    others = [each for each in among if frozenset(each.items()) not in taken]
    if not chosen or not others:
        return ""
    keys = _telling_keys(chosen, others)
    parts = _parts(chosen, others, keys)
    phrase = f"{', '.join(parts[:-1])}, and {parts[-1]}" if len(parts) > 1 else parts[0]
    if len(phrase) > _LONG:
        exception, *more = _parts(others, chosen, keys)
        if not more and len(exception) < len(phrase) / 2:
            return f"everywhere but {exception}"
    return phrase


def _parts(chosen: Sequence[Place], others: Sequence[Place], keys: Sequence[str]) -> list[str]:
    """Return a phrase for each range of sizes, with the series that are chosen in just that."""
    sizes = _sizes([*chosen, *others], keys)
    ranges = {words: _range(ours, sizes[words]) for words, ours in _sizes(chosen, keys).items()}
    names: dict[str, list[str]] = defaultdict(list)
    waiting = list(ranges)
    while waiting and sum(map(len, names.values())) < _MOST_NAMED:
        words, of_sizes = waiting[0], ranges[waiting[0]]
        for word in reversed(words):  # a word can go if it makes no difference here
            rest = tuple(each for each in words if each != word)
            if all(ranges.get(x) == of_sizes for x in sizes if set(rest) <= set(x)):
                words = rest
        names[of_sizes].append(qualified(words))
        waiting = [each for each in waiting if not set(words) <= set(each)]
    parts = [_part(series, of_sizes) for of_sizes, series in names.items()]
    return [*parts, f"for {len(waiting)} more that the tables show"] if waiting else parts


def _telling_keys(chosen: Sequence[Place], others: Sequence[Place]) -> list[str]:
    """Return a few keys that suffice to tell the chosen places from the others."""
    every = [*chosen, *others]
    keys = list(dict.fromkeys(name for place in every for name in place))
    keys = [name for name in keys if len({place.get(name) for place in every}) > 1]
    # Of two keys that tell the same, the one that is tried later stays.
    for name in sorted(keys, key=lambda x: (x != "start", x == "instance", -keys.index(x))):
        rest = [key for key in keys if key != name]
        ours, theirs = ({tuple(map(x.get, rest)) for x in side} for side in (chosen, others))
        if ours.isdisjoint(theirs):
            keys = rest
    return keys


def _sizes(places: Sequence[Place], keys: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
    """Return the sizes of each series, which is named by its words for the other keys."""
    found: dict[tuple[str, ...], set[int]] = defaultdict(set)
    for place in places:
        words = tuple(str(place[name]) for name in keys if name != "n" and name in place)
        found[words] |= {int(place["n"])} if "n" in keys and "n" in place else set()
    return {words: sorted(sizes) for words, sizes in found.items()}


def _range(chosen: list[int], sizes: list[int]) -> str:
    """Return the words for some of a series' sizes, which are none if it is all of them."""
    if chosen == sizes or not chosen:
        return ""
    first, count = sizes.index(chosen[0]), len(chosen)
    if count > 1 and chosen == sizes[first:]:
        return f"from n = {chosen[0]} on"
    if count > 1 and chosen == sizes[:count]:
        return f"up to n = {chosen[-1]}"
    words = []
    for is_chosen, group in groupby(sizes, key=set(chosen).__contains__):
        stretch = list(map(str, group)) if is_chosen else []
        words += [f"{stretch[0]} to {stretch[-1]}"] if len(stretch) > 2 else stretch
    return f"at n = {listed(words)}"


def _part(names: Sequence[str], of_sizes: str) -> str:
    """Join some series with their sizes, which go first if they might seem to be the last one's."""
    series = f"for {listed(names, 'or')}" if any(names) else ""
    return " ".join([of_sizes, series] if len(names) > 1 else [series, of_sizes]).strip()


def spot(place: Place, among: Sequence[Place]) -> str:
    """Return the phrase for one place after a space, or "" if there is no other."""
    phrase = where([place], among)
    return phrase and f" {phrase}"
