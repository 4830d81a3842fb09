# The inner loop of the step engine, inlined once for each problem and short string length.

cdef inline i64 sweep_loop(
    Population population, Batch batch, i64 stop, Locate locate, i64 words, bint blind
) noexcept nogil:
    cdef Shape shape = population.problem.shape
    cdef Signs signs = population.balance.signs
    cdef const word* masks = batch.masks
    cdef const int* slots = population.slots
    cdef word* strings = population.strings
    cdef word* child = population.child
    cdef const word* parent
    cdef i64 j, w, rival, size = population.size
    for j in range(batch.next, stop):
        parent = strings + below(batch.picks[j], size) * words
        for w in range(words):
            child[w] = parent[w] ^ masks[w * PLANE + j]
        rival = slots[locate(child, words, shape)]
        if rarely(rival == OPEN):
            return j
        if blind:
            for w in range(words):
                strings[rival * words + w] = child[w]
        elif rarely(may_win(child, strings + rival * words, signs, 0, words, ~(rival >> 63))):
            population.contest(rival, 0, words)
            if population.balance.total == population.target:
                return -1 - j
    return stop


cdef inline i64 sweep_width(
    Population population, Batch batch, i64 stop, Locate locate, bint blind
) noexcept nogil:
    if population.words == 1:
        return sweep_loop(population, batch, stop, locate, 1, blind)
    if population.words == 2:
        return sweep_loop(population, batch, stop, locate, 2, blind)
    if population.words == 4:
        return sweep_loop(population, batch, stop, locate, 4, blind)
    return sweep_loop(population, batch, stop, locate, population.words, blind)


cdef inline i64 sweep_cells(
    Population population, Batch batch, i64 stop, Locate locate
) noexcept nogil:
    """Play the batch up to mask `stop`, as long as the table of cells is enough.

    Returns `stop`; or j, where mask j is left to `Population.offer`; or -1 - j, where mask j
    was played and reached the target imbalance.
    """
    if not population.measure.blind:
        return sweep_width(population, batch, stop, locate, False)
    if not population.counting:
        return sweep_width(population, batch, stop, locate, True)
    return batch.next
