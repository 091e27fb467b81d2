"""Group tests, classification, regression and trends."""
