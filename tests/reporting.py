"""Results in memory, for tests of what is made from them."""

from dataclasses import replace

import numpy as np

from harness.analysis.findings.answers import Answers
from harness.analysis.results import Results
from harness.config.load import load
from harness.display.overview import overview
from harness.execution.compute import compute
from harness.execution.plan import plan
from harness.execution.pool import Threads
from harness.figures.catalogue import study_figures
from harness.model.recorded import RECORD
from harness.storage.store import Store


def studied(config=None, **keys):
    study, store = load(config or keys), Store(None)
    assert compute(plan(study, store), Threads(1), store) == []
    return Results(study, store)


def answer_of(**keys):
    """The findings and the results table of one experiment, which is called e."""
    return Answers(studied(name="e", **keys)).each[0]


def quantities_of(**keys):
    return [block.quantity for block in answer_of(**keys).board.blocks]


def screen(width=80, height=22, **keys):
    lines = overview(Answers(studied(name="e", **keys)), width, height)
    return "\n".join(line.plain for line in lines)


def figures_of(**keys):
    """By name. The experiment is called e."""
    return {each.name: each for each in study_figures(studied(name="e", **keys))}


def trade_off(x):
    """A knapsack whose items are worth the same, and weigh 1 and 2 in turn."""
    return int(x.sum()), -int(x[::2].sum() + 2 * x[1::2].sum())


def made_up(config):
    """Results that are of about the right size, and differ clearly, without a single run."""
    study, random = load(config), np.random.default_rng(0)
    results = Results(study, Store(None))
    for key, sample in results._samples.items():
        setting, records = sample.setting, np.zeros(12, RECORD)

        def values(size):
            return size * random.uniform(1, 3) * random.uniform(1, 1.1, 12)

        for name in RECORD.names:
            records[name] = values(setting.components.rough_iterations() or 1000)
        records["t_optimal"] += records["t_cover"]
        records["imbalance_at_cover"] = values(setting.optimal_imbalance or 1)
        records["mean_distance"] = values(0.1)
        records["finished"], records["population_size"] = 1, 10
        records["violation"] = records["infeasible_members"] = 0
        own = {name: values(-5) for name in sample.own}
        results._samples[key] = replace(sample, records=records, hypervolumes=values(1000), own=own)
    return results
