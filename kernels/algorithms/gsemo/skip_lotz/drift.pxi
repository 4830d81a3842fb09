# Events with one or two flips inside a window, before any member is feasible. Strictly between
# the edges they keep the fitness, so the parent is the rival. There are about n^2.5 of them,
# against n^2 of all other events, so for large n this loop sets the pace.


# Two flips in a parent; a single flip has a == b.
cdef struct Pair:
    i64 parent, a, b


cdef inline Pair draw_pair(
    const word* u, bint two, i64 size, i64 width, const int* starts
) noexcept nogil:
    cdef i64 parent = below(u[0], size)
    # What the choice of the parent leaves of the word is uniform again.
    cdef i64 a = below(u[0] * <word>size, width), b = below(u[1], width - 1)
    b = a + ((b + (b >= a) - a) & -<i64>two)  # b + (b >= a) if two else a
    return Pair(parent, starts[parent] + a, starts[parent] + b)


cdef inline bint touches(Pair pair, Edges edges) noexcept nogil:
    cdef i64 last = edges.end - 1
    return (pair.a == edges.lo) | (pair.a == last) | (pair.b == edges.lo) | (pair.b == last)


cdef inline void play_pair(Archive archive, Pair pair, Edges edges, word coin) noexcept nogil:
    """Play flips that touch no edge. Unless both lie between the edges, the parent dominates."""
    cdef word* x = archive.string(pair.parent)
    cdef int* surplus = archive.balance.surplus
    cdef int sign_a = 2 * <int>bit_at(x, pair.a) - 1
    cdef int sign_b = 2 * <int>bit_at(x, pair.b) - 1
    cdef int old_a = surplus[pair.a], old_b = surplus[pair.b], lead_a, lead_b
    cdef int wins = (min(pair.a, pair.b) > edges.lo) & (max(pair.a, pair.b) < edges.end)
    cdef int favoured = archive.tie_break.favours_offspring(coin)
    if archive.counting:
        # By how much the bit's side leads, less one: a flip pays above 0, and costs below.
        lead_a, lead_b = sign_a * old_a - 1, sign_b * old_b - 1
        if rarely(<i64>lead_a * lead_b < 0) and wins:  # only here do the measures differ
            archive.flips[0], archive.flips[1] = <int>pair.a, <int>pair.b
            archive.apply_tie_rule(coin)
            archive.settle(pair.parent, 2)
            return
        wins &= (lead_a | lead_b) > -favoured
        surplus[pair.a] = old_a - 2 * wins * sign_a
        surplus[pair.b] = old_b - 2 * wins * sign_b
    else:
        wins &= favoured
    x[pair.a >> 6] ^= <word>wins << (pair.a & 63)
    x[pair.b >> 6] ^= <word>(wins & (pair.a != pair.b)) << (pair.b & 63)


cdef void drift(
    Archive archive, Schedule schedule, word limit,
    const word* words, i64 width, const int* starts, const Edges* edges,
) noexcept nogil:
    """Play events while they have at most two flips and touch no edge.

    Event i draws its parent and flips from words[2 * i] and words[2 * i + 1].
    """
    cdef word one = schedule.event_types.cuts[<int>INFEASIBLE_ONE]
    cdef word two = schedule.event_types.cuts[<int>INFEASIBLE_TWO], due = schedule.due
    cdef i64 i = schedule.next, size = archive.size
    cdef Pair pair
    archive.balance.stale = True
    while i < POOL and due <= limit and schedule.draws[i] <= two:
        pair = draw_pair(words + 2 * i, schedule.draws[i] > one, size, width, starts)
        if rarely(touches(pair, edges[pair.parent])):
            break
        play_pair(archive, pair, edges[pair.parent], schedule.draws[i])
        due += wait(schedule.exponentials[i], schedule.scale)
        i += 1
    schedule.due, schedule.next = due, i
