"""The rows of each CSV file, and the results table that every output shows."""
