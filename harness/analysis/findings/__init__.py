"""What a study found, in plain sentences. None claims more than the corrected tests."""
