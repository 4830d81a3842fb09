"""Plays the reference of a survival rule on one generation."""

from fixed_reference import who_may_go


class Generation:
    """What a reference's `survive` works on. It removes rows until `mu` are alive.

    Each of the `members` has its string `x`, its maximised objectives `vector`, its `violation`,
    and whether it is an `offspring`. `alive` lists their rows, and `keys` has the values of the
    algorithm's own keys. `choose(options)` stands for a uniform draw. `fixed_reference.fronts`
    yields the ranks of the members, as lists of rows.

    A rule that carries something from one generation to the next also defines
    `remember(memory, members)`. That is called on the first population, with None, and before each
    `survive`, which finds the result in `memory`.
    """

    def __init__(self, members, rules, keys, memory, choose):
        self.members, self.mu, self.keys = members, len(members) // 2, keys
        self.memory, self.choose = memory, choose
        self.alive, self._rules = list(range(len(members))), rules

    def dismiss(self, rows):
        """Remove some rows outright."""
        self.alive = [row for row in self.alive if row not in rows]

    def break_tie(self, tied, places):
        """Remove all but so many. The measure counts all who are alive, so dismiss first."""
        tied = list(tied)
        while len(tied) > places:
            tied.remove(
                loser := self.choose(who_may_go(self.members, self.alive, tied, *self._rules))
            )
            self.dismiss([loser])


def survivors(plain, members, rules, keys, memory, choose):
    plain.survive(generation := Generation(members, rules, keys, memory, choose))
    return tuple(generation.alive)


def remembered(plain, memory, members):
    return plain.remember(memory, members) if hasattr(plain, "remember") else None
