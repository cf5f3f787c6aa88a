"""The command line. Its modules import the library inside their commands, so that `--help` is quick."""

import atexit
import gc
import logging
import os
import sys
from typing import Annotated, NoReturn

import typer

from sched_gpu import CheckError, InputError, __version__
from sched_gpu.cli import batches, doctor, results, shops, solving

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    solving.solve, solving.reschedule, shops.evaluate, results.verify, results.plot, batches.bench, batches.report,
    shops.info, shops.generate, shops.fetch, doctor.doctor,
):  # fmt: skip
    app.command()(_command)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"sched-gpu {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Schedule flow shops and flexible job shops on a CPU or a GPU. Try: sched-gpu solve ta051

    Exit status: 0 done, 1 a check or a run failed, 2 bad input.
    """


class _Notes(logging.Handler):
    """Each note once, on standard error."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._seen:
            self._seen.add(text)
            print(("Note: " if record.levelno > logging.INFO else "") + text, file=sys.stderr, flush=True)


def main() -> None:
    gc.set_threshold(50_000)  # importing, compiling and reading make many objects and little garbage
    atexit.register(gc.freeze)  # freeing them one by one would take a tenth of a first run
    log = logging.getLogger("sched_gpu")
    log.handlers, log.propagate = [_Notes()], False
    log.setLevel(logging.INFO)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a console's code page may lack a name's letters
    try:
        app(prog_name="sched-gpu")
    except InputError as error:
        _fail(str(error), 2)
    except CheckError as error:
        _fail(f"check failed: {error}", 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except MemoryError:
        _fail("out of memory", 1)


def _fail(message: str, status: int) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(status)
