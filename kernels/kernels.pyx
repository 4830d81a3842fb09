"""The algorithms and their components, as one module so that the compiler inlines across files."""

# Each component adds itself to its table, so one line below registers it.
ALGORITHMS = {}
PROBLEMS = {}
MUTATIONS = {}
MEASURES = {}

include "base/bits.pxi"
include "base/snapshot.pxi"
include "base/pace.pxi"
include "base/random.pxi"
include "base/order.pxi"
include "base/distribution.pxi"
include "base/batch.pxi"
include "base/variation.pxi"
include "base/callback.pxi"
include "base/problem.pxi"
include "base/tally.pxi"
include "base/tied.pxi"
include "base/measure.pxi"
include "base/levels.pxi"
include "base/balance.pxi"
include "base/tie_break.pxi"
include "base/population.pxi"
include "base/run.pxi"

include "problems/lotz_k.pxi"
include "problems/blocks.pxi"
include "problems/lotz.pxi"
include "problems/oneminmax.pxi"
include "problems/cocz.pxi"
include "problems/ojzj.pxi"
include "problems/single.pxi"
include "problems/onemax.pxi"
include "problems/leadingones.pxi"
include "problems/jump.pxi"
include "problems/function.pxi"

include "mutations/standard.pxi"
include "mutations/one_bit.pxi"
include "mutations/heavy_tailed.pxi"

include "measures/total.pxi"
include "measures/sorted.pxi"
include "measures/hamming.pxi"
include "measures/none.pxi"
include "measures/user.pxi"

include "algorithms/gsemo/algorithm.pxi"
include "algorithms/fixed/run.pxi"
include "algorithms/sms_emoa/algorithm.pxi"
include "algorithms/ea/algorithm.pxi"
include "algorithms/nsga2/algorithm.pxi"

include "probes.pxi"
include "probes_fixed.pxi"
