"""Turns a study into tasks, runs them on a pool or a cluster, and stores what comes back."""
