"""Models that differ in what they hold fixed from one cycle to the next."""
