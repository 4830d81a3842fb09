# GSEMO_D, the paper's Algorithm 1, and where to find each of its lines:
#
#    1  choose x uniformly at random                       Run.first_string
#    2  P = {x}                                            Archive.fill
#    3  repeat                                             Step.play
#    4      choose x in P uniformly at random              Step.play_event
#    5      y = x with some bits flipped                   Step.breed
#    6      if some w in P has f(w) = f(y)                 Archive.offer
#    7          if D is not worse with y in place of w     Archive.decide
#    8              y replaces w                           Archive.decide
#    9      else if no w in P dominates y                  Archive.search
#   10          y enters, and those it dominates leave     Archive.insert
#   11  until the stop                                     Run.advance
#
# The sweeps and the skip engines are faster ways through lines 3 to 8, with the same distribution.

include "index/index.pxi"
include "index/staircase.pxi"
include "archive.pxi"
include "sweep.pxi"
include "long/sweep.pxi"
include "step.pxi"
include "schedule.pxi"
include "skip_lotz/engine.pxi"
include "skip_ones/engine.pxi"


class Skip:
    """Makes the skip engine that suits the problem."""

    version = 1  # of the random streams

    def __new__(cls, Problem problem, variation, tie_break, start=None):
        if not Gsemo.skippable(problem, variation, tie_break):
            raise ValueError("the skip engine cannot run this setting")
        return (LotzSkip if problem.has_phases else OnesSkip)(problem, variation, tie_break, start)


class Gsemo:
    engines = {"step": Step, "skip": Skip}
    parameters = ()
    ties = ("offspring", "incumbent", "random")

    @staticmethod
    def skippable(Problem problem, Variation variation, TieBreak tie_break):
        if variation.crossover > 0 or tie_break.measure.opaque:
            return False
        if isinstance(problem, Counting):
            return tie_break.measure.blind and tie_break.rule == INCUMBENT
        return problem.has_phases


ALGORITHMS["gsemo"] = Gsemo
