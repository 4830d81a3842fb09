"""Which settings with a population of fixed size are refused, and what the others should cost."""

import csv
from pathlib import Path

import pytest

import harness
from harness import ConfigError
from harness.config.load import load


def setting(algorithm, problem, n, mu, **keys):
    config = {"algorithm": algorithm, "problem": problem, "n": n, "mu": mu, **keys}
    return load(config).experiments[0].points[0].setting


def two(x):
    return int(x.sum()), -int(x.sum())


two.front = lambda n: [(ones, -ones) for ones in range(n + 1)]
OPTIMAL = {"stop": "optimal", "measure": "total"}


@pytest.mark.parametrize(
    ("arguments", "keys", "message"),
    [
        (("ea", "lotz", 8, 4), {}, "needs one objective"),
        (("ea", two, 8, 4), {"max_iterations": 9}, "needs one objective"),
        (("nsga2", "lotz", 8, 2**28), {}, "Use 1 to 134,217,728"),
        (("nsga2", "lotz", 8, 40), {"ties": "balanced", "measure": "total"}, "place of a measure"),
        (("nsga3", "lotz", 8, 9), {}, "divisions"),
        (("nsga3", "lotz", 8, 9), {"divisions": 0}, "Use 1 to 1,000,000,000"),
        (("spea2", "lotz", 8, 9), {"selection": "deb"}, "has no selection"),
        (("sms_emoa", "lotz", 8, 10), OPTIMAL, 'unknown.*mu = "front"'),
    ],
)
def test_what_has_no_meaning_is_refused(arguments, keys, message):
    with pytest.raises(ConfigError, match=message):
        setting(*arguments, **keys)


# A setting that may not end, the reason, and a change that makes it end.
ENDLESS = [
    (("sms_emoa", "lotz", 8, 8), {}, "cannot hold", {"mu": 9}),
    (("nsga2", "oneminmax", 2, 3), {}, "Raise `mu` to 6", {"mu": 6}),
    (("nsga2", "oneminmax", 200, 302), {}, "Raise `mu` to 402", {"ties": "stable"}),
    (("nsga2", "lotz", 60, 80), {"ties": "stable"}, "keeps losing", {"ties": "balanced"}),
    (("nsga2", "oneminmax", 40, 60), {"measure": "total"}, "keeps losing", {"mu": 82}),
    (("nsga2", "ojzj", 12, 14), {"k": 2, "ties": "balanced"}, "keeps losing", {"mu": 15}),
    (
        ("nsga2", "oneminmax", 30, 1000),
        {"blocks": 2},
        "at least 384",
        {"ties": "balanced", "mu": 384},
    ),
    (("nsga2", "lotz", 40, 1), {"stop": "feasible"}, "Raise `mu` to 4", {"mu": 4}),
    (("nsga2", "oneminmax", 40, 164), OPTIMAL, "crowding keeps", {"algorithm": "sms_emoa"}),
    (("spea2", "lotz_k", 8, 14), {"k": 2, "stop": "cover"}, "cannot hold", {"mu": 16}),
    (("spea2", "lotz", 40, 1), {"stop": "feasible"}, "Raise `mu` to 2", {"mu": 2}),
    (("spea2", "oneminmax", 8, 9), OPTIMAL, "diversity can fall", {"algorithm": "sms_emoa"}),
    (("nsga3", "lotz", 8, 8), {"divisions": 8, "stop": "feasible"}, "cannot hold", {"mu": 9}),
    (("nsga3", "oneminmax", 20, 84), {"divisions": 19}, "`divisions` to 20", {"divisions": "n"}),
    (
        ("nsga3", "oneminmax", 20, 121),
        {"blocks": 2, "divisions": 12},
        "share a ray.*`divisions` to 160",
        {"divisions": "8*n"},
    ),
    (("nsga3", two, 6, 7), {"divisions": 3}, "`divisions` to 12", {"divisions": 12}),
    (
        ("ea", "onemax", 8, 4),
        {"quality": 4, "ties": "incumbent", **OPTIMAL},
        "can get stuck",
        {"ties": "random"},
    ),
    (
        ("sms_emoa", two, 6, 7),
        {"stop": "cover", "reference": [0, -7], "ties": "incumbent"},
        "Move `reference`",
        {"reference": [-1, -7]},
    ),
]


@pytest.mark.parametrize(("arguments", "keys", "reason", "fix"), ENDLESS)
def test_a_run_that_may_never_end_needs_a_budget_or_the_fix(arguments, keys, reason, fix):
    keys = dict(zip(["algorithm", "problem", "n", "mu"], arguments, strict=True)) | keys
    with pytest.raises(ConfigError, match=f"never end.*{reason}.*max_iterations"):
        setting(**keys)
    setting(**keys, max_iterations=10)
    mended = setting(**keys | fix)
    assert harness.simulate(**keys | fix | {"stop": mended.stop}, max_iterations=10**7).finished


def test_the_published_settings_are_accepted_and_forecast_within_a_factor_of_five():
    with (Path(harness.__file__).parent / "data" / "literature.csv").open() as file:
        points = [row for row in csv.DictReader(file) if row["algorithm"] != "gsemo"]
    assert len(points) == 36
    for row in points:
        keys = {x: row[x] for x in ("algorithm", "problem", "selection", "ties") if row[x]}
        keys |= {x: int(row[x]) for x in ("n", "k", "blocks", "mu") if row[x]}
        each = setting(**keys)
        expected = each.components.rough_iterations()
        assert 0.2 < expected / float(row["mean"]) < 5, row


@pytest.mark.parametrize("scales", [(1e-4, 1e-4), (1e9, 1)])
def test_no_divisions_are_promised_where_the_normalisation_misses_the_ends(scales):
    def scaled(x):
        return scales[0] * x.sum(), -scales[1] * x.sum()

    scaled.front = [(scales[0] * ones, -scales[1] * ones) for ones in range(7)]
    with pytest.raises(ConfigError, match=r"share a ray.*another `algorithm`"):
        setting("nsga3", scaled, 6, 7, divisions=1000)
