"""Speed, as ratios to baseline.cpp in the same run: `python -m benchmarks [PART ...]`."""
