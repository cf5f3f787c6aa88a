"""The version of the package, which each result records."""

VERSION = "0.1.0"
