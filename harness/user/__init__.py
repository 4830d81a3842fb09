"""The functions that users write: loading them apart, and telling when they have changed."""
