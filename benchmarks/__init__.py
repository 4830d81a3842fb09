"""Speed, as ratios to the C++ baselines in the same run: `python -m benchmarks [PART ...]`."""
