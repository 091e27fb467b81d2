"""Recordings and study folders, from files and to them."""

from synlib.io.reading import read
from synlib.io.study.export import write_study
from synlib.io.study.folder import read_study
from synlib.io.weights import read_weights

__all__ = ["read", "read_study", "read_weights", "write_study"]
