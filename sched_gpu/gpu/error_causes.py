"""Notes which devices have failed for good, and puts the cause of an error into one line. It imports no CuPy."""

import re

spoiled: dict[int, str] = {}  # the devices whose contexts have failed for good, each with the name of its error


def cause_of(error: BaseException) -> str:
    """The first error of a chain, in a line. CuPy wraps a failed import in a banner of general advice."""
    while error.__cause__:
        error = error.__cause__
    text = str(error).rpartition("Original error:")[2]
    lines = [line.strip().rstrip(".") for line in text.splitlines() if re.search(r"[^\W_]", line)]
    return lines[0] if lines else type(error).__name__
