"""Delimited text and sheets: recordings, events and small tables."""
