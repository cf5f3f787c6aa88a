"""The machinery that runs kernels on any back end: their language, compiler, cache and launches."""
