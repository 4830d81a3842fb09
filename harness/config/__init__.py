"""Reads a config, as people write them, into a checked `Study`."""
