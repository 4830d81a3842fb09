# The way into sweep.h, the AVX-512 sweep for LOTZ strings of one word.

cdef enum:
    CROWDED = 96  # in a smaller archive, too many events that were looked up ahead go stale

cdef extern from "algorithms/gsemo/word/sweep.h" nogil:
    ctypedef struct WordSweep "edo_word_sweep":
        word* strings
        const int* slots
        const word* picks
        const word* masks
        int* surplus
        word* signs
        i64 n, size
        i64* total
        i64 target
        bint by_levels
        word always, by_chance

    i64 word_sweep_measured "edo_sweep_measured"(WordSweep given, i64 first, i64 stop, bint lexical)
    i64 word_sweep_blind "edo_sweep_blind"(WordSweep given, i64 first, i64 stop, bint always)


cdef bint has_word_sweep(Problem problem, Measure measure) noexcept nogil:
    """Return whether sweep.h serves this setting in this build."""
    if not (AVX512 and problem.cell_rule == LOTZ_CELLS and problem.n <= 64):
        return False
    return measure.blind or measure.linear or measure.lexical


cdef i64 sweep_word(Archive archive, Batch batch, i64 stop) noexcept nogil:
    cdef WordSweep given = WordSweep(
        archive.strings, archive.slots, batch.picks, batch.masks, archive.balance.surplus,
        archive.balance.signs, archive.shape.n, archive.size, &archive.balance.total,
        archive.target, archive.shape.k >= MANY_FREE, archive.tie_break.always,
        archive.tie_break.by_chance,
    )
    if archive.measure.blind:
        if archive.tie_break.always:
            return word_sweep_blind(given, batch.next, stop, True)
        return word_sweep_blind(given, batch.next, stop, False)
    if archive.measure.lexical:
        return word_sweep_measured(given, batch.next, stop, True)
    return word_sweep_measured(given, batch.next, stop, False)
