"""A diversity measure of your own: the entropy of the bits at each position."""

import math

import numpy as np
from numpy.typing import NDArray


def entropy(ones: NDArray[np.int64], size: int) -> float:
    """Less is better, so this is minus the entropy, in bits and summed over the positions."""
    shares = np.concatenate([ones, size - ones]) / size
    shares = shares[shares > 0]
    # fsum does not depend on the order of its terms, so equally diverse populations tie exactly.
    return math.fsum((shares * np.log2(shares)).tolist())
