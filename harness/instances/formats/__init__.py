"""A recogniser and a reader for each format of instance files. catalogue.py lists them all."""
