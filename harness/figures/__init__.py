"""Figures: each is described once, and drawn by matplotlib and by pgfplots."""
