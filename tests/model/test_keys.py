"""The tables of keys and recorded values are their only homes."""

import dataclasses
import re

from command import ROOT

from harness.model.keys import GRID_KEYS, KEYS
from harness.model.setting import Setting


def test_a_setting_has_a_field_for_each_key_of_the_grid():
    assert [each.name for each in dataclasses.fields(Setting)] == list(GRID_KEYS)


def test_an_owner_comes_before_the_keys_that_it_owns():
    names = list(KEYS)
    for key in KEYS.values():
        assert key.owner is None or names.index(key.owner.name) < names.index(key.name)


def test_a_parameter_is_named_in_few_files():
    files = [path for path in (ROOT / "harness").rglob("*.py*") if path.suffix != ".pyc"]
    naming = [path.name for path in files if re.search(rb"\bbeta\b", path.read_bytes())]
    assert 0 < len(naming) <= 4, naming


def test_the_manual_lists_every_key():
    page = (ROOT / "docs" / "config.md").read_text(encoding="utf-8")
    assert [name for name in KEYS if f"\n| `{name}` |" not in page] == []
