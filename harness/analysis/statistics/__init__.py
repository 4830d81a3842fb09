"""Estimates, tests and fits. They give numbers, and neither rows nor sentences."""
