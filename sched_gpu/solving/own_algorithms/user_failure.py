"""An exception of a user's own function, as it travels through the library and between processes."""

import pickle
import traceback
from contextlib import suppress
from typing import Any


class UserFailure(Exception):
    """No handler of ours takes this for a fault of the input or of a device, whatever the `error` inside is."""

    def __init__(self, error: Exception, text: str = "") -> None:
        super().__init__(f"{type(error).__name__}: {error}")
        self.error = error
        self.result: Any = None  # The Result with the best schedule so far, if any.
        self.text = text or "".join(traceback.format_exception(error)).rstrip()

    def __reduce__(self) -> Any:
        pickled = b""
        with suppress(Exception):
            pickled = pickle.dumps(self.error)
        return _arrived, (pickled, str(self), self.text)


def _arrived(pickled: bytes, summary: str, text: str) -> UserFailure:
    """A traceback cannot be pickled, so its text becomes a note. An unknown class of error becomes a RuntimeError."""
    error: Exception = RuntimeError(summary)
    with suppress(Exception):
        error = pickle.loads(pickled)
    error.add_note(f"It was raised in another process:\n{text}")
    return UserFailure(error, text)
