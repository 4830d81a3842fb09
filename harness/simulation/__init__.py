"""One replicate on the kernels, and what it is expected to cost."""
