"""Writes the files of a report. The numbers come from `harness.analysis`."""
