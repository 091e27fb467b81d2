"""A chapter as a notebook: its parameters, its execution, and its outputs as a page."""
