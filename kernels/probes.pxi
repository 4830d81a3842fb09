# What only the tests use: ways to feed the engines chosen events, and to watch the samplers.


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
    """A random word that `below` turns into this value."""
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
    """A word just below u, with the coin as its lowest bit."""
    return (u - 2) & ~<word>1 | coin


cdef void plant_words(Random random, list words) except *:
    random.left = len(words)
    for j, value in enumerate(reversed(words)):
        random.pool[j] = value


def feed_step(Step run, i64 parent, flips, bint coin=False, mate=None, taken=0):
    """One iteration through the real loop. `taken` has the positions that come from the mate."""
    cdef i64 count = read_flips(run, parent, flips)
    if count == 0 and mate is None:  # no event
        run.iterations += 1
        return
    cdef word pick = with_coin(word_for(parent, run.archive.size), coin)
    plant_mask(run.batch, pick, run.archive.flips, count)
    if mate is None:
        plant_words(run.random, [run.kinds.cuts[<int>FLIPS]])
    else:
        if count == 0:  # a batch has no empty mask
            run.batch.masks[0] = 1
        kind = run.kinds.cuts[CROSSES_AND_FLIPS if count else CROSSES]
        parts = [taken >> 64 * <object>w & ones(64) for w in range(run.archive.words)]
        plant_words(run.random, [kind, word_for(mate, run.archive.size), *parts])
    run.iterations += 1
    if run.play_batch(1):
        run.record(run.iterations)


def forbid_sweeps(Step run):
    """Make a new run play every event by `play_event`, which has no screen and no look ahead."""
    run.sweeps, run.long = False, None
    run.batch = Batch(run.variation.some_flips, run.problem.n, run.archive.words)


def sample_step(Step run, i64 count):
    """The parents and masks of `count` events, without playing them."""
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
    cdef Mutation m = run.mutation(parent, read_flips(run, parent, flips), 0)
    cdef i64 kind, start = run.starts[parent], width = run.width(parent), i = POOL - 1
    if inside and parent < run.archive.on_front:
        kind = FEASIBLE_INSIDE
        run.mutation(parent, m.count, -start)
        pick = word_for(parent, run.archive.on_front)
        plant_mask(run.front.batch, pick, run.archive.flips, m.count)
        run.front.ready = 0
    elif inside and run.archive.on_front == 0 and m.count <= 2:
        kind = INFEASIBLE_ONE + m.count - 1
        run.pair_words[2 * i] = word_for(parent * width + m.first - start, run.archive.size * width)
        run.pair_words[2 * i + 1] = word_for(max(m.last - start - 1, 0), width - 1)
    else:
        run.archive.toss(coin)
        run.play_flips(m)
        run.set_rates()
        run.record(run.iterations + 1)
        return
    run.schedule.draws[i] = with_coin(run.schedule.kinds.cuts[kind], coin)
    run.schedule.next, run.schedule.due = i, run.iterations + 1
    run.play(run.iterations + 1)


def sample_skip(LotzSkip run, i64 count):
    """The parents and masks of about `count` events, without playing them."""
    cdef Mutation m
    cdef i64 i, j
    run.require_start()
    events = []
    while len(events) < count:
        run.refill()
        run.front.batch.refill(run.random)
        run.front.prepare(BATCH if run.archive.on_front else 0, run.front.span)
        for i in range(POOL):
            run.schedule.next = i
            if run.schedule.kinds.value(run.schedule.draws[i]) == FEASIBLE_INSIDE:
                m.parent = run.front.prepared[i].parent
                mask = read_mask(run.front.batch, i) << run.starts[m.parent]
            else:
                m = run.draw()
                mask = sum([1 << <object>run.archive.flips[j] for j in range(m.count)])
            events.append((m.parent, mask))
    return events


def sample_entries(OnesSkip run, i64 count):
    """The event rate, and the parents and offspring that enter in `count` events, none played."""
    cdef i64 parent
    run.require_start()
    entries = []
    for _ in range(count):
        parent = run.boxes.weights.pick(run.random.next())
        if run.propose(parent):
            child = (<char*>run.archive.child)[:8 * run.archive.words]
            entries.append((parent, int.from_bytes(child, "little")))
    return run.schedule.rate, entries
