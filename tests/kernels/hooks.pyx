"""What only the tests use: ways to feed the engines chosen events, and to watch the samplers."""

from libc.string cimport memcpy

from harness._kernels.algorithms.fixed.generational cimport GenerationalStep
from harness._kernels.algorithms.fixed.survival cimport Standing
from harness._kernels.algorithms.gsemo.schedule cimport Schedule, wait
from harness._kernels.algorithms.gsemo.skip_lotz.engine cimport (
    FEASIBLE_INSIDE, INFEASIBLE_ONE, FlipSet, LotzSkip,
)
from harness._kernels.algorithms.gsemo.skip_ones.engine cimport OnesSkip
from harness._kernels.algorithms.gsemo.step cimport CROSSES, CROSSES_AND_FLIPS, FLIPS, Step
from harness._kernels.algorithms.sms_emoa.engine cimport SmsEmoaStep
from harness._kernels.algorithms.sparse.ea cimport SparseEa
from harness._kernels.algorithms.sparse.gsemo cimport SparseGsemo
from harness._kernels.algorithms.sparse.run cimport SparseRun
from harness._kernels.base.batch cimport BATCH, PLANE, Batch
from harness._kernels.base.bits cimport i64, word
from harness._kernels.base.measure cimport Measure
from harness._kernels.base.population cimport Population
from harness._kernels.base.problem cimport Locate, Problem, Shape
from harness._kernels.base.random cimport POOL, Random, below
from harness._kernels.base.run cimport Run
from harness._kernels.base.tied cimport Tied
from harness._kernels.base.variation cimport Mutation


def sample_words(Random random, i64 count):
    return [random.next() for _ in range(count)]


def sample_waits(Random random, double rate, i64 count):
    cdef Schedule schedule = Schedule()
    schedule.set_rate(rate)
    waits = []
    while len(waits) < count:
        schedule.refill(random)
        waits += [wait(value, schedule.scale) for value in schedule.exponentials]
    return waits[:count]


cdef word word_for(value, bound):
    """Return a random word that `below` turns into this value."""
    return ((2 * value + 1) << 63) // bound


cdef i64 read_flips(Run run, i64 parent, flips) except -1:
    run.require_start()
    if not 0 <= parent < run.population.size or not set(flips) <= set(range(run.problem.n)):
        raise ValueError("no such parent or position")
    for j, position in enumerate(set(flips)):
        run.population.flips[j] = position
    return len(set(flips))


cdef void plant_mask(Batch batch, word pick, const int* flips, i64 count) noexcept:
    batch.spills = 0
    batch.write(0, flips, count)
    batch.picks[0], batch.next = pick, 0


cdef object read_mask(Batch batch, i64 j):
    if batch.words == 0:
        count = batch.read_positions(j, batch.flips)
        return sum([1 << <object>batch.flips[f] for f in range(count)])
    return sum([<object>batch.masks[w * PLANE + j] << 64 * w for w in range(batch.words)])


cdef word with_coin(word u, bint coin) noexcept:
    """Return a word just below u, with the coin as its lowest bit."""
    return (u - 2) & ~<word>1 | coin


cdef void plant_words(Random random, list words) except *:
    random.left = len(words)
    for j, value in enumerate(reversed(words)):
        random.pool[j] = value


def feed_step(Step run, i64 parent, flips, bint coin=False, mate=None, taken=0):
    """Play one iteration through the real loop. `taken` has the positions from the mate."""
    cdef i64 count = read_flips(run, parent, flips)
    if count == 0 and mate is None:  # no event
        run.iterations += 1
        return
    cdef word pick = with_coin(word_for(parent, run.archive.size), coin)
    plant_mask(run.batch, pick, run.archive.flips, count)
    if mate is None:
        plant_words(run.random, [run.event_types.cuts[<int>FLIPS]])
    else:
        if count == 0:  # a batch has no empty mask
            run.batch.masks[0] = 1
        event_type = run.event_types.cuts[CROSSES_AND_FLIPS if count else CROSSES]
        parts = [taken >> 64 * <object>w & (1 << <object>64) - 1 for w in range(run.archive.words)]
        plant_words(run.random, [event_type, word_for(mate, run.archive.size), *parts])
    run.iterations += 1
    if run.play_batch(1):
        run.record(run.iterations)


def forbid_sweeps(Step run):
    """Make a new run play every event by `play_event`, which has no screen and no look ahead."""
    run.sweeps, run.long = False, None
    run.batch = Batch(run.variation.some_flips, run.problem.n, run.archive.words)


def sample_step(Step run, i64 count):
    """Return the parents and masks of `count` events, without playing them."""
    cdef i64 j
    run.require_start()
    events = []
    while len(events) < count:
        run.batch.refill(run.random)
        for j in range(BATCH):
            events.append((below(run.batch.picks[j], run.archive.size), read_mask(run.batch, j)))
    return events[:count]


def event_rate(LotzSkip run):
    return run.schedule.rate


def window(LotzSkip run, i64 parent):
    read_flips(run, parent, ())
    return range(run.starts[parent], run.starts[parent] + run.width(parent))


def feed_skip(LotzSkip run, i64 parent, flips, bint inside, bint coin=False):
    """Play an event as if it had been drawn. The caller says if it lies inside the window."""
    cdef FlipSet m = run.flip_set(parent, read_flips(run, parent, flips), 0)
    cdef i64 event_type, start = run.starts[parent], width = run.width(parent), i = POOL - 1
    if inside and parent < run.archive.on_front:
        event_type = FEASIBLE_INSIDE
        run.flip_set(parent, m.count, -start)
        pick = word_for(parent, run.archive.on_front)
        plant_mask(run.front.batch, pick, run.archive.flips, m.count)
        run.front.ready = 0
    elif inside and run.archive.on_front == 0 and m.count <= 2:
        event_type = INFEASIBLE_ONE + m.count - 1
        run.pair_words[2 * i] = word_for(parent * width + m.first - start, run.archive.size * width)
        run.pair_words[2 * i + 1] = word_for(max(m.last - start - 1, 0), width - 1)
    else:
        run.archive.apply_tie_rule(coin)
        run.play_flips(m)
        run.set_rates()
        run.record(run.iterations + 1)
        return
    run.schedule.draws[i] = with_coin(run.schedule.event_types.cuts[event_type], coin)
    run.schedule.next, run.schedule.due = i, run.iterations + 1
    run.play(run.iterations + 1)


def sample_skip(LotzSkip run, i64 count):
    """Return the parents and masks of about `count` events, without playing them."""
    cdef FlipSet m
    cdef i64 i, j
    run.require_start()
    events = []
    while len(events) < count:
        run.refill()
        run.front.batch.refill(run.random)
        run.front.prepare(BATCH if run.archive.on_front else 0, run.front.span)
        for i in range(POOL):
            run.schedule.next = i
            if run.schedule.event_types.value(run.schedule.draws[i]) == FEASIBLE_INSIDE:
                m.parent = run.front.prepared[i].parent
                mask = read_mask(run.front.batch, i) << run.starts[m.parent]
            else:
                m = run.draw()
                mask = sum([1 << <object>run.archive.flips[j] for j in range(m.count)])
            events.append((m.parent, mask))
    return events


def sample_entries(OnesSkip run, i64 count):
    """Return the event rate, and the parents and offspring that would enter in `count` events."""
    cdef i64 parent
    run.require_start()
    entries = []
    for _ in range(count):
        parent = run.boxes.weights.pick(run.random.next())
        if run.propose(parent):
            child = (<char*>run.archive.child)[:8 * run.archive.words]
            entries.append((parent, int.from_bytes(child, "little")))
    return run.schedule.rate, entries


cdef list read_rows(const int* rows, i64 count):
    return [rows[j] for j in range(count)]


def last_generation(GenerationalStep run):
    """Return the last generation's parents, offspring, shuffled order of rows, and losers.

    The first to be removed comes last. The first population has only an order.
    """
    cdef i64 row, size = 8 * run.pool.words
    rows = 0 if run.pool.tied.lots == NULL else 2 * run.mu if run.iterations else run.mu
    lots = [run.pool.tied.lots[row] for row in range(rows)]
    order = sorted(range(len(lots)), key=lots.__getitem__)
    if run.iterations == 0:
        return [], [], order, []
    offspring = [
        int.from_bytes((<char*>run.pool.string(row))[:size], "little")
        for row in range(run.mu, 2 * run.mu)
    ]
    return read_rows(run.parents, run.mu), offspring, order, read_rows(run.survival.gone, run.mu)


def survival(GenerationalStep run):
    return run.survival


def standings(GenerationalStep run):
    """Return the rank and the crowding distance of each member."""
    cdef const Standing* each = run.survival.standings
    return [(each[row].rank, each[row].distance) for row in range(run.mu)]


def feed_offspring(SmsEmoaStep run, x, i64 choice, i64 choices):
    """Play one iteration with offspring x. The draw for who goes is `choice` of `choices`."""
    cdef i64 words = run.pool.words
    cdef bytes string = x.to_bytes(8 * words, "little")
    memcpy(run.pool.string(run.mu), <const char*>string, 8 * words)
    run.random.pool[0], run.random.left = word_for(choice, choices), 1
    run.original = -1
    run.pace.begin()
    run.offer(run.pool.classify(run.mu, -1, words), words)
    while run.pending:
        run.settle(words)


def contributions(SmsEmoaStep run):
    """Return each vector of the last front, with what it contributes in doubles."""
    cdef i64 i, j, count = run.problem.objectives
    run.hypervolume.find_least(run.fronts.last, run.fronts.size)
    return {
        tuple([run.hypervolume.vector(run.fronts.last[j])[i] for i in range(count)]):
        run.hypervolume.shares[j]
        for j in range(run.fronts.size)
    }


def feed_sparse(SparseRun run, i64 parent, flips, i64 choice, i64 choices):
    """Offer a member with these flips. Of so many equally likely outcomes, `choice` comes."""
    cdef word u = with_coin(word_for(choice, choices), choice & 1)
    run.rows.count = read_flips(run, parent, flips)
    if isinstance(run, SparseGsemo):
        (<SparseGsemo>run).offer(parent, 0, u)
    else:
        (<SparseEa>run).offer(parent, u)


def sample_flips(Run run, i64 parent, i64 count):
    """Return the positions that a mutation with `draw` flips in a member, in `count` trials."""
    cdef Population population = run.population
    cdef Mutation mutation = run.variation.mutation
    read_flips(run, parent, ())
    return [
        read_rows(
            population.flips,
            mutation.draw(population.string(parent), population, run.random, population.flips),
        )
        for _ in range(count)
    ]


def evaluate_in_turn(Run run, strings):
    """Return the maximised objectives and violation of each string, as offspring of member 0."""
    cdef Problem problem = run.problem
    cdef bytes x
    results = []
    for string in strings:
        x = string.to_bytes(8 * run.population.words, "little")
        memcpy(run.population.child, <const char*>x, len(x))
        run.population.evaluate(run.population.child, 0)
        results.append(([problem.fitness[i] for i in range(problem.objectives)], problem.violation))
    return results


cdef Locate spied_locate
cdef i64 spied_calls


cdef i64 counting_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    global spied_calls
    spied_calls += 1
    return spied_locate(x, words, shape)


def spy_on_locate(Problem problem):
    """Count the calls of a problem's `locate` from now on. An inlined copy makes none."""
    global spied_locate, spied_calls
    spied_locate, spied_calls, problem.locate = problem.locate, 0, counting_locate


def locate_calls():
    return spied_calls


def loops(Step run):
    """Return the names of the loop that the step engine has chosen, and of its screen for ties."""
    loop = type(run.long).__name__ if run.long is not None else "sweep" if run.sweeps else "plain"
    if run.archive.keeps_levels:
        return loop, "lexical"
    return loop, "flat" if run.archive.measure.linear else "general"


def bred_in_registers(GenerationalStep run):
    """Breed once more, which spoils the run, and return how many took the fast path.

    Only the plain loop reports work to `Pace`, which tells the two apart.
    """
    cdef i64 plain
    run.batch.refill(run.random)
    run.now.bred = 0
    run.pace.left = plain = 1 << 40
    run.breed_all()
    return run.mu - (plain - run.pace.left)


def terms(Measure measure, i64 size):
    """Return what a position adds to an additive measure, for 0 to `size` ones."""
    return [<i64>(measure.term(ones, size) - measure.term(0, size)) for ones in range(size + 1)]


cdef class AskingMeasure(Measure):
    """A measure that asks a function which of the tied had best go.

    The function gets their strings as bytes, the surpluses and the size, and returns indices.
    """

    cdef object function

    def __init__(self, function):
        Measure.__init__(self)
        self.function = function

    cdef int narrow(self, Tied tied) except -1 nogil:
        cdef i64 j
        tied.tally.write(tied.surplus)
        with gil:
            strings = [(<char*>tied.string(j))[:8 * tied.words] for j in range(tied.count)]
            surplus = [tied.surplus[j] for j in range(tied.tally.n)]
            best = self.function(strings, surplus, tied.tally.size)
            tied.found = len(best)
            for j in range(tied.found):
                tied.best[j] = best[j]
        return 0


def forbid_copies(GenerationalStep run):
    """Make the tie-break ask the measure about every tied member, and not about one of a kind."""
    run.copies.least = 1 << 60
