"""Plays the reference of a survival rule on one generation."""

from fixed_reference import who_may_go


class Generation:
    """What a reference's `survive` works on. It removes rows until `mu` are alive."""

    def __init__(self, members, rules, keys, memory, choose):
        self.members, self.mu, self.keys = members, len(members) // 2, keys
        self.memory, self.choose = memory, choose
        self.alive, self._rules = list(range(len(members))), rules

    def dismiss(self, rows):
        self.alive = [row for row in self.alive if row not in rows]

    def break_tie(self, tied, places):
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
