"""On random small configs, every setting is drawn or marked, and can be told from the others."""

import random
import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest
from reporting import studied

import harness
from harness.analysis.findings.answers import Answers
from harness.analysis.tables.means import means_table
from harness.analysis.tables.runs import sample_rows
from harness.config.load import load
from harness.figures import means
from harness.figures.catalogue import study_figures
from harness.figures.model import BLACK
from harness.figures.text import plain
from harness.model.quantity import Kind
from harness.model.recorded import QUANTITIES

CHOICES = {
    "algorithm": ["gsemo", "nsga2", "sms_emoa", "ea"],
    "mu": [4, "front", "4*front"],
    "problem": ["lotz_k", "lotz", "oneminmax", "ojzj", "cocz", "onemax"],
    "n": [6, 8, 12],
    "k": [2, 3, "n/4+1"],
    "measure": ["total", "sorted", "hamming", "none"],
    "mutation": ["standard", "one_bit", "heavy_tailed"],
    "rate": ["1/n", "2/n", 0.25],
    "crossover": [0, 0.5],
    "ties": ["offspring", "incumbent", "random"],
    "start": ["random", "worst"],
    "stop": ["feasible", "cover", "optimal", "budget"],
    "max_iterations": [0, 30, "2n^3", 20_000],
    "seed": list(range(13)),
}
TIMES = ("t_feasible", "t_cover", "t_optimal")
GOALS = {
    "t_feasible": ("to the first Pareto optimum", "to the optimum"),
    "t_cover": ("to the cover", "until all members are optimal", "to the optimum"),
    "t_optimal": ("to the optimal diversity",),
}


def random_config(seed):
    chance = random.Random(seed)
    while True:
        lists = chance.sample(list(CHOICES), chance.randint(0, 4))
        config = {"name": "e", "runs": chance.choice([1, 3]), "trace": chance.random() < 0.3}
        for key, values in CHOICES.items():
            if key in lists:
                config[key] = chance.sample(values, chance.randint(2, len(values)))
            elif key in ("n", "max_iterations") or chance.random() < 0.4:
                config[key] = chance.choice(values)
        if config.get("algorithm", "gsemo") != "gsemo":
            config.setdefault("mu", "2*front")
        if "ea" in np.ravel(config.get("algorithm")):
            config["problem"] = ["onemax", "leadingones"]
        if lists and chance.random() < 0.3:
            config["x"] = chance.choice(lists)
        if lists and chance.random() < 0.3:
            config["exclude"] = [{key: config[key][0] for key in lists[:2]}]
        try:
            if len(load(config).experiments[0].points) <= 60:
                return config
        except harness.ConfigError:
            continue


def expected_marks(rows, panel):
    """The heights at which a reader may find the setting, with whether each is a lower bound."""
    label = plain(panel.y_label)
    names = [name for name, each in QUANTITIES.items() if each.label == label]
    names += [name for name in TIMES if label.endswith(GOALS[name])]
    if label.startswith("Excess imbalance"):
        names.append("excess_at_cover")
    if label.startswith("Share of runs"):
        return [(np.mean([row["t_cover"] is not None for row in rows]), False)]
    marks = []
    for name in TIMES if label == "Iterations" else names:
        values = [row.get(name) for row in rows]
        if name == "excess_at_cover" and rows[0]["optimal_imbalance"]:
            totals = [(row["imbalance_at_cover"], row["optimal_imbalance"]) for row in rows]
            values = [None if total is None else total / least - 1 for total, least in totals]
        if None not in values:
            marks.append((np.mean(values), False))
        elif name in TIMES:
            ends = [row["iterations"] if row[name] is None else row[name] for row in rows]
            marks.append((np.mean(ends), True))
    return marks


def check_means(results, panels):
    curves = [curve for panel in panels for curve in panel.curves if not curve.hollow]
    drawn = [(y, i in curve.censored) for curve in curves for i, y in enumerate(curve.y)]
    crosses = sum(len(curve.missing) for curve in curves)
    for _, sample in results:
        marks = expected_marks(list(sample_rows(results.study, "e", sample)), panels[0])
        found = [x for x in drawn if any(x == (pytest.approx(y), bound) for y, bound in marks)]
        crosses -= not found
    assert crosses >= 0
    assert len(drawn) + sum(len(curve.missing) for curve in curves) >= len(list(results))


def check_legible(figure, panel):
    styles = Counter(
        (curve.colour, curve.dash if len(curve.x) > 1 else None, curve.marker)
        for curve in panel.curves
        if curve.x and not curve.hollow
    )
    assert set(styles.values()) <= {1}
    keys = [key for _, key in figure.legend if not key.hollow]
    if len(colours := {colour for colour, _, _ in styles}) > 1:
        assert colours <= {key.colour for key in keys}
    for colour, dash, marker in styles:
        if sum(other[0] == colour for other in styles) > 1:
            lines = [key for key in keys if key.colour == BLACK]
            assert sum(dash in (None, x.dash) and x.marker in (None, marker) for x in lines) == 1
    (left, right), (bottom, top) = panel.x_range, panel.y_range
    for curve in panel.curves:
        assert all(left < x < right for x in (*curve.x, *curve.missing))
        assert all(bottom < y < top for y in panel.heights(curve))
    assert (left > 0 or not panel.x_base) and (bottom > 0 or not panel.y_base)


def check(config):
    results, kinds = studied(config), defaultdict(list)
    for figure in study_figures(results):
        labels = [plain(label) for label, _ in figure.legend]
        assert len(set(labels)) == len(labels) and all(labels)
        for panel in figure.panels:
            check_legible(figure, panel)
            kinds[re.sub(r"\.\d+$", "", figure.name), plain(panel.y_label)].append(panel)
    assert kinds
    for (name, label), panels in kinds.items():
        titles = [(plain(panel.title), *map(plain, panel.categories)) for panel in panels]
        assert len(set(titles)) == len(titles)
        assert all(len(set(title[1:])) == len(title[1:]) for title in titles)
        if label.startswith("Mean imbalance"):
            assert sum(not x.hollow for panel in panels for x in panel.curves) >= len(list(results))
        elif name not in ("e.curves", "e.phases", "e.progress", "e.ecdf"):
            check_means(results, panels)


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(first, first + 20) for first in range(0, 100, 20)])
def test_every_setting_is_drawn_and_named(seeds):
    for seed in seeds:
        check(random_config(seed))


@pytest.mark.parametrize(
    "fault",
    [
        lambda curve: replace(curve, censored=()),
        lambda curve: replace(curve, missing=()),
        lambda curve: replace(curve, colour=BLACK),
    ],
)
def test_a_lost_mark_or_colour_would_be_noticed(monkeypatch, fault):
    honest = means._Means._curves
    monkeypatch.setattr(means._Means, "_curves", lambda *given: tuple(map(fault, honest(*given))))
    with pytest.raises(AssertionError):
        for seed in range(100):
            check(random_config(seed))


def random_question(seed):
    """A random config with `compare` and `show`, or None if they have no answer there."""
    config, chance = random_config(seed), random.Random(seed)
    lists = [key for key, value in config.items() if key in CHOICES and isinstance(value, list)]
    config["runs"] = chance.choice([1, 6])
    if lists:
        config["compare"] = chance.sample(lists, chance.randint(1, len(lists)))
    setting = random.Random(seed).choice(load(random_config(seed)).experiments[0].points).setting
    names = [
        x
        for x, each in QUANTITIES.items()
        if each.kind != Kind.INTERNAL and not each.lacking(setting)
    ]
    config["show"] = chance.sample(names, 3)
    try:
        load(config)
    except harness.ConfigError:
        return None
    return config


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(first, first + 25) for first in range(0, 100, 25)])
def test_every_question_gets_a_table_with_each_setting_and_its_figures(seeds):
    for config in filter(None, map(random_question, seeds)):
        results = studied(config)
        (answer,) = Answers(results).each
        settings = {sample.setting for _, sample in results}
        assert [block.quantity for block in answer.board.blocks] == config["show"]
        assert {entry.point.setting for entry in answer.board.blocks[0].entries} == settings
        table = means_table(results)
        keys = table.columns[: table.columns.index("runs")]
        assert len({tuple(row.get(key) for key in keys) for row in table.rows}) == len(settings)
        assert answer.findings.answers and "in some settings" not in str(answer.findings.answers)
        for figure in study_figures(results):
            for panel in figure.panels:
                check_legible(figure, panel)
