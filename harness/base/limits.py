"""Limits on input, far above what studies need."""

CONFIG_BYTES = 256 * 2**10
START_FILE_BYTES = 128 * 2**20
OWN_INSTANCE_BYTES = 512 * 2**20  # of a file for a function of the user's
NESTING = 32
FORMULA_LENGTH = 200
NAME_LENGTH = 100
SEED_DIGITS = 200
N = 100_000
EDGES = 10_000_000  # as listed, so an edge in both directions counts twice
INSTANCE_BYTES = 512 * 2**20  # unpacked
INSTANCE_LINES = 25_000_000  # with comments and empty lines
LINE_LENGTH = 2**20  # in an instance file
ITERATIONS = 2**62
GRID_POINTS = 10_000
EXCLUDE_ENTRIES = 200
REPLICATES = 10_000_000
FRONT_SIZE = 2**30
BLOCKS = 32
OBJECTIVES = 1000
CONSTRAINTS = 100
HYPERVOLUME_OBJECTIVES = 31  # moocore's limit
KEPT_REPLICATES = 20_000  # with a trace or a saved population
POPULATION_BYTES = 2**30  # of all saved populations, as text
