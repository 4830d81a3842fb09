"""What every layer may need: errors, signals, processes, the machine and the kernels."""
