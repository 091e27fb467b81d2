"""``synlib init`` and ``synlib check``: starting a study, and what is wrong with it."""
