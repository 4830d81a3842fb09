"""What a study is made of: keys, settings, experiments and recorded values."""
