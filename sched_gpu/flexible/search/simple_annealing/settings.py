"""The settings that both kernels of this folder take."""

from typing import NamedTuple


class Settings(NamedTuple):
    steps: int
    temperature: int
    seed: int
    step: int
