"""Tables and documents made from the stored results."""
