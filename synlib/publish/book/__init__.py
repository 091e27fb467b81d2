"""``synlib build``: the executed chapters and the guides, as a site."""
