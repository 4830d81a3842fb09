"""The report folder: the store that holds the results, and the files exported from it."""
