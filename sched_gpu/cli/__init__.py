"""The command line. Its modules import the library inside their commands, so that `--help` is quick."""

import atexit
import gc
import logging
import os
import sys
from typing import Annotated, NoReturn

import typer

from sched_gpu import CheckError, InputError, NoScheduleError, __version__
from sched_gpu.cli import batches, doctor, questions, reporting, results, serving, shops, solving
from sched_gpu.model.terminal import drop_unwritten, fill_closed_descriptors, say
from sched_gpu.solving.own_algorithms.user_failure import UserFailure

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    solving.solve, serving.serve, solving.reschedule, questions.explain, questions.quote, questions.compare,
    shops.evaluate, results.verify, results.plot, batches.bench, reporting.report, solving.replay, shops.info,
    shops.generate, shops.template, shops.fetch, doctor.doctor,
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
    """Schedule flow shops and flexible job shops on a CPU or a GPU. Try `sched-gpu solve ta051`, or `sched-gpu serve`.

    Exit status: 0 done, 1 a check or a run failed or no schedule was found, 2 bad input.
    """


class _Notes(logging.Handler):
    """Shows each note once, on standard error."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._seen:
            self._seen.add(text)
            say(("Note: " if record.levelno > logging.INFO else "") + text)


def main() -> None:
    fill_closed_descriptors()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we have no use for its threads, and it dies if it gets none
    gc.set_threshold(50_000)  # importing, compiling and reading make many objects and little garbage
    atexit.register(gc.freeze)  # freeing them one by one would take a tenth of a first run
    log = logging.getLogger("sched_gpu")
    log.handlers, log.propagate = [_Notes()], False
    log.setLevel(logging.INFO)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # A console's code page may lack a name's letters.
    try:
        _run()
    except InputError as error:
        _fail(str(error), 2)
    except CheckError as error:
        _fail(f"check failed: {error}", 1)
    except NoScheduleError as error:
        _fail(str(error), 1)
    except BrokenPipeError:
        pass
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except MemoryError:
        _fail("out of memory", 1)
    except RuntimeError as error:
        if "new thread" not in str(error):
            raise
        _fail("no more threads can be started; raise the limit on processes or on memory (ulimit -u, -v)", 1)
    except UserFailure as failure:
        for line in failure.text.split("\n"):
            say(line)
        _fail("your algorithm has failed, as shown above", 1)
    finally:
        drop_unwritten()


def _run() -> None:
    """Output that cannot be written is an error, unless its reader has only had enough."""
    try:
        app(prog_name="sched-gpu")
    except SystemExit as end:
        if not end.code:
            sys.stdout.flush()
        raise


def _fail(message: str, status: int) -> NoReturn:
    say(f"Error: {message}")
    sys.exit(status)
