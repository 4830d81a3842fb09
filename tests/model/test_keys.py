"""The tables of keys and recorded values are their only homes."""

from command import ROOT

from harness.model.keys import KEYS


def test_an_owner_comes_before_the_keys_that_it_owns():
    names = list(KEYS)
    for key in KEYS.values():
        assert key.owner is None or names.index(key.owner.name) < names.index(key.name)


def test_the_manual_lists_every_key():
    page = (ROOT / "docs" / "config.md").read_text(encoding="utf-8")
    assert [name for name in KEYS if f"\n| `{name}` |" not in page] == []
