"""One home for each problem, algorithm, mutation and measure. docs/development.md adds one."""
