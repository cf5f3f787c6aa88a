"""Records how a shop was read from its file."""

from typing import NamedTuple

from sched_gpu.model.remembered.sheet_memory import SheetMemory


class Provenance(NamedTuple):
    reading: str = ""  # How a sheet was read, in one line.
    columns: tuple[tuple[str, str], ...] = ()  # The header and the role of each column.
    ignored: tuple[str, ...] = ()  # What the file says that no schedule of this shop heeds.
    guesses: tuple[str, ...] = ()  # The choices that changed the shop, and that the file's words did not settle.
    unit: str | None = None  # The unit of the times, if a sheet states it.
    memory: SheetMemory = SheetMemory()

    @property
    def caveats(self) -> list[str]:
        """What must stand beside a plan's value, as sentences."""
        ignores = [f"The plan ignores {'; '.join(self.ignored)}."] * bool(self.ignored)
        return ignores + [f"Guess: {each}." for each in self.guesses]
