# What only the tests use: the choices that the algorithms with a fixed population size make.


cdef list read_rows(const int* rows, i64 count):
    return [rows[j] for j in range(count)]


def last_generation(Nsga2Step run):
    """Its parents, its offspring, its shuffled order of the rows, and who went, the first last.

    The first population has only an order.
    """
    cdef i64 row, size = 8 * run.pool.words
    lots = [run.crowding.lots[row] for row in range(2 * run.mu if run.iterations else run.mu)]
    order = sorted(range(len(lots)), key=lots.__getitem__)
    if run.iterations == 0:
        return [], [], order, []
    offspring = [
        int.from_bytes((<char*>run.pool.string(row))[:size], "little")
        for row in range(run.mu, 2 * run.mu)
    ]
    return read_rows(run.parents, run.mu), offspring, order, read_rows(run.gone, run.mu)


def standings(Nsga2Step run):
    """The rank and the crowding distance of each member."""
    cdef const Standing* each = run.crowding.standings
    return [(each[row].rank, each[row].distance) for row in range(run.mu)]


def feed_offspring(SmsEmoaStep run, x, i64 choice, i64 choices):
    """One iteration with a given offspring. Of those who may go, it takes choice / choices."""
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
    """Each vector of the last front, with what it contributes in doubles."""
    cdef i64 i, j, count = run.problem.objectives
    run.hypervolume.find_least(run.fronts.last, run.fronts.size)
    return {
        tuple([run.hypervolume.vector(run.fronts.last[j])[i] for i in range(count)]):
        run.hypervolume.shares[j]
        for j in range(run.fronts.size)
    }
