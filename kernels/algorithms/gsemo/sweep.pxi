# The sweeps: the step engine's inner loops over a batch of masks, inlined once for each problem and
# short string length. They give the very runs of `Step.play_event`, where `can_sweep` allows them.
#
# PLANE words before a mask lies its entry of `Batch.picks`: the random word whose high bits choose
# the parent, and whose lowest bit is the coin for a tie.


# Which screen suits the measure. A screen is a quick test that rejects most losers of a tie.
cdef enum:
    BLIND    # there is no measure, and so no screen
    FLAT     # `may_win` for a linear measure, to which no imbalance is steep
    CONVEX   # `may_win` for any other measure
    LEXICAL  # `may_win_lexically`, if the archive keeps `Levels`


cdef bint can_sweep(Problem problem, Variation variation, Measure measure) noexcept:
    """Return whether offspring can be made from masks, looked up by cell, and screened."""
    return problem.cell_rule != NO_CELLS and variation.only_masks and not measure.opaque


cdef inline void mutate(
    word* child, const word* parent, const word* mask, i64 words
) noexcept nogil:
    cdef i64 w
    for w in range(words):
        child[w] = parent[w] ^ mask[w * PLANE]


cdef inline bint may_win_lexically(
    const word* child, const word* rival, const word* signs, const word* rows, const int* next,
    i64 words,
) noexcept nogil:
    """Do the test of `may_win` for a lexical measure.

    On LOTZ the largest imbalances lie at the ends, so this tests the outermost rises. `higher` are
    the differences that raise an imbalance, and `calm` the others. `rows` and `next` are those of
    `Levels`.
    """
    cdef word calm[SHORT]
    cdef word higher[SHORT]
    cdef word not_higher[SHORT]
    cdef word found = 0
    cdef i64 w
    for w in range(words):
        calm[w] = (child[w] ^ rival[w]) & (child[w] ^ signs[ONES * words + w])
        calm[w] &= signs[UNEVEN * words + w]
        higher[w] = child[w] ^ rival[w] ^ calm[w]
        not_higher[w] = ~higher[w]
    cdef i64 row = max(next[leading_ones(not_higher, words)], next[bit_length(higher, words) - 1])
    for w in range(words):
        found |= calm[w] & rows[row * words + w]
    return found != 0


# These are kept out of the loops, whose variables then stay in registers.
cdef bint contest_word(Archive archive, i64 rival, word coin) noexcept nogil:
    """Break the tie for an `Archive.child` of one word, and return True at the target."""
    archive.apply_tie_rule(coin)
    archive.contest(archive.child, rival, 0, 1)
    return archive.balance.total == archive.target


cdef bint contest_words(Archive archive, i64 rival, word coin) noexcept nogil:
    archive.apply_tie_rule(coin)
    if archive.words == 2:
        archive.contest(archive.child, rival, 0, 2)
    else:
        archive.contest(archive.child, rival, 0, archive.words)
    return archive.balance.total == archive.target


cdef i64 look_up_mask(Archive archive, i64 parent, const word* mask) except -3 nogil:
    mutate(archive.child, archive.string(parent), mask, archive.words)
    return archive.look_up(parent)


cdef inline i64 sweep_measured(
    Archive archive, Batch batch, i64 stop, Locate locate, i64 words, int screen
) noexcept nogil:
    """Sweep under a measure. Only the offspring that pass the screen contest their tie."""
    cdef Shape shape = archive.shape
    cdef const word* signs = archive.balance.signs
    cdef const word* strings = archive.strings
    cdef const int* slots = archive.slots
    cdef word registers[SHORT]
    cdef word* child = &registers[0] if words <= SHORT else archive.child
    cdef const word* rows = archive.balance.levels.rows if screen == LEXICAL else NULL
    cdef const int* next = archive.balance.levels.next if screen == LEXICAL else NULL
    cdef const word* x
    cdef const word* mask = batch.masks + batch.next
    cdef const word* end = batch.masks + stop
    cdef i64 rival, size = archive.size
    archive.set_decoy()
    while mask < end:
        mutate(child, strings + below(mask[-PLANE], size) * words, mask, words)
        rival = slots[locate(child, words, shape)]
        x = strings + rival * words
        if rarely(
            rival == OPEN or (
                may_win_lexically(child, x, signs, rows, next, words)
                if screen == LEXICAL
                else may_win(child, x, signs, words, words, screen == FLAT)
            )
        ):
            if rival == OPEN:
                return mask - batch.masks
            if words <= SHORT:
                memcpy(archive.child, child, 8 * words)
            if rival >= 0 and (contest_word if words == 1 else contest_words)(
                archive, rival, mask[-PLANE]
            ):
                return -1 - (mask - batch.masks)
        mask += 1
    return stop


cdef inline i64 sweep_blind(
    Archive archive, Batch batch, i64 stop, Locate locate, i64 words, bint always
) except? -BATCH nogil:
    """Sweep without a measure, so that the tie rule alone decides.

    A CPU stalls on stores whose address comes late, so the rivals are found ahead of time, and
    again only if the parent has changed since.
    """
    cdef Shape shape = archive.shape
    cdef const word* masks = batch.masks + batch.next
    cdef const word* end = batch.masks + stop
    cdef const int* slots = archive.slots
    cdef word* strings = archive.strings
    cdef word registers[SHORT]
    cdef word* child = &registers[0] if words <= SHORT else archive.child
    cdef word expected[AHEAD][SHORT]
    cdef i64 parents[AHEAD]
    cdef i64 rivals[AHEAD]
    cdef i64 j, w, count, rival, wins, size = archive.size
    cdef word stale
    while masks < end:
        count = min(end - masks, <i64>AHEAD)
        for j in range(count):
            parents[j] = below(masks[j - PLANE], size)
            if words <= SHORT:
                mutate(expected[j], strings + parents[j] * words, masks + j, words)
                rivals[j] = slots[locate(expected[j], words, shape)]
        for j in range(count):
            mutate(child, strings + parents[j] * words, masks + j, words)
            stale, rival = 0, rivals[j] if words <= SHORT else slots[locate(child, words, shape)]
            for w in range(words if words <= SHORT else 0):
                stale |= child[w] ^ expected[j][w]
            if rarely(stale != 0):
                rival = slots[locate(child, words, shape)]
            if rarely(rival == OPEN):
                rival = look_up_mask(archive, parents[j], masks + j)
                if rival == OPEN:
                    return masks + j - batch.masks
            if not always:
                wins = archive.tie_break.favours_offspring(masks[j - PLANE])
                # A loser goes to the scratch row: rival if wins else DOMINATED.
                rival = DOMINATED + ((rival - DOMINATED) & -wins)
            for w in range(words):
                strings[rival * words + w] = child[w]
        masks += count
    return stop


cdef inline i64 sweep_words(
    Archive archive, Batch batch, i64 stop, Locate locate, i64 words
) except? -BATCH nogil:
    """Choose the sweep. Without a measure, there is none while the balance must be kept current."""
    if not archive.measure.blind:
        if locate == short_lotz_locate and words <= 2 and archive.keeps_levels:
            return sweep_measured(archive, batch, stop, locate, words, LEXICAL)
        if words <= SHORT and archive.measure.linear:
            return sweep_measured(archive, batch, stop, locate, words, FLAT)
        return sweep_measured(archive, batch, stop, locate, words, CONVEX)
    if not archive.counting:
        if words == 1 and archive.tie_break.always:
            return sweep_blind(archive, batch, stop, locate, words, True)
        return sweep_blind(archive, batch, stop, locate, words, archive.tie_break.always)
    return batch.next


cdef i64 sweep(Archive archive, Batch batch, i64 stop) except? -BATCH nogil:
    """Play the batch up to mask `stop`, as long as the table of cells is enough.

    Return `stop` if all were played, j if mask j is left to `Step.play_event`, and -1 - j if mask j
    was played and reached the target imbalance.
    """
    cdef Locate locate = archive.problem.locate
    cdef CellRule rule = archive.problem.cell_rule
    if has_word_sweep(archive.problem, archive.measure) and archive.size >= CROWDED and (
        archive.counting != archive.measure.blind
    ):
        return sweep_word(archive, batch, stop)
    if archive.words == 1:
        if rule == LOTZ_CELLS:
            return sweep_words(archive, batch, stop, short_lotz_locate, 1)
        if rule == ONES_CELLS:
            return sweep_words(archive, batch, stop, ones_locate, 1)
        if rule == LOTZ_BLOCK_CELLS:
            return sweep_words(archive, batch, stop, lotz_blocks_locate, 1)
        if rule == BLOCK_ONES_CELLS:
            return sweep_words(archive, batch, stop, counts_locate, 1)
    if archive.words == 2:
        if rule == LOTZ_CELLS:
            return sweep_words(archive, batch, stop, short_lotz_locate, 2)
        if rule == ONES_CELLS:
            return sweep_words(archive, batch, stop, ones_locate, 2)
        return sweep_words(archive, batch, stop, locate, 2)
    if archive.words == SHORT:
        if rule == LOTZ_CELLS and not archive.counting:
            return sweep_blind(
                archive, batch, stop, short_lotz_locate, SHORT, archive.tie_break.always
            )
        if rule == ONES_CELLS:
            return sweep_words(archive, batch, stop, ones_locate, SHORT)
    return sweep_words(archive, batch, stop, locate, archive.words)
