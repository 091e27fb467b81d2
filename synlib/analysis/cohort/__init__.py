"""A study of groups, conditions, visits and sides: one fit for each part, and the tests."""
