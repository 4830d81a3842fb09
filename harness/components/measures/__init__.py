"""The measures. Each file here is found by itself; base.py has the contract."""
