"""Reads graphs and knapsacks from the files that people have."""
