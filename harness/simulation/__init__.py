"""Runs one replicate on the kernels, and saves its checkpoints."""
