"""The order of the table of keys."""

from harness.model.keys import KEYS


def test_an_owner_comes_before_the_keys_that_it_owns():
    names = list(KEYS)
    for key in KEYS.values():
        assert key.owner is None or names.index(key.owner.name) < names.index(key.name)
