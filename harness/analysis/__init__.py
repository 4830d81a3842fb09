"""From stored replicates to tables of numbers. Nothing here writes a file."""
