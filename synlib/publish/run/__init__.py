"""``synlib run``: a chapter on the user's data, and the files that it writes."""
