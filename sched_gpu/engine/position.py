"""How far a back end has got with its launches. A replay goes exactly as far as the run that it repeats."""

from dataclasses import dataclass, field


@dataclass(slots=True)
class Position:
    """It counts from the run's latest mark. A *wave* is the part of a launch whose items run side by side."""

    launches: int = 0  # So many have begun.
    items: int = 0  # So many items of the last one are done.
    wave: int = 0  # On a GPU, so many further items have had time slices of these numbers of instructions.
    slices: list[int] = field(default_factory=list)
    torn: bool = False  # Whether a CPU's threads were halted inside a wave, which nothing can repeat.
