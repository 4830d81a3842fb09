"""The paper's points with n <= 32, from the bundled config and its seed."""

from contextlib import closing
from dataclasses import replace

import pytest
import tomli
from command import ROOT

from harness.analysis.comparison import compare
from harness.analysis.results import Results
from harness.config.load import load
from harness.execution.compute import compute
from harness.execution.plan import plan
from harness.execution.pool import Threads
from harness.model.setting import Setting
from harness.storage.store import Store


def comparison(**changes):
    config = tomli.loads((ROOT / "configs" / "paper.toml").read_text())
    del config["exclude"]
    study = load(config | {"n": [8, 16, 32]} | changes)
    with closing(Store(None)) as store:
        assert compute(plan(study, store), Threads(2), store) == []
        return compare(Results(study, store))


@pytest.mark.parametrize("engine", ["step", "skip"])
def test_agreement_within_sampling_error(engine):
    # Of 85 standard normal scores, one passes 4 with probability 0.5%. Their root mean square
    # has a deviation of about 1 / sqrt(2 * 85) = 0.08, so 1.3 is nearly 4 of those.
    result = comparison(engine=engine)
    assert len(result.table.rows) == 123
    assert result.outliers == 0
    assert result.rms < 1.3
    assert result.verdict.startswith("Agrees with the paper: 123 of 123")


def test_another_algorithm_is_caught(monkeypatch):
    """Not counting the iterations that flip no bit is a common slip."""
    honest = Setting.flip_counts

    def planted(setting):
        counts = honest(replace(setting)).copy()
        return counts / (1 - counts[0])

    monkeypatch.setattr(Setting, "flip_counts", planted)
    result = comparison(n=[8, 16])
    assert result.outliers > 10
    assert result.verdict.startswith("DIFFERS")
