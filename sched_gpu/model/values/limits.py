"""The largest inputs that are accepted. docs/files.md lists them for users."""

from sched_gpu.model.errors import InputError

FLOW_JOBS = 20_000  # a position must fit a 16-bit lane
MACHINES = 1_000
FLOW_OPERATIONS = 2_500_000
FACTORIES = 1_000
OPERATIONS = 2_000_000
OPTIONS = 2_000_000
SETUPS = 16_000_000  # This counts all tables together.
FLOW_SETUPS = 128_000_000  # families x families x machines, even where the machines share a table
BREAKS = 2_000_000  # This counts the breaks that are listed one by one.
CALENDARS = 10_000_000  # breaks with those of the shifts, where machines with the same breaks count once
RESOURCES = 10_000
UNITS = 100_000  # This counts the resources of all pools together.
NEEDS = 64  # of one option
SIZE = 10**9  # of a job, or of a batch
LOTS = 1_000_000  # of one job
DECIMALS = 6
TOTAL_TICKS = 2**53  # every time and objective value stays exact as a double, and so in JSON
FILE_BYTES = 48 << 20
UNPACKED_BYTES = 160 << 20
RESULT_BYTES = 600 << 20
POPULATION = 1_000_000
CELLS = 8_000_000
LINES = 2_100_000
LINE_CHARACTERS = 2_000_000


def at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}")


def check_flow_size(jobs: int, machines: int) -> None:
    at_most(jobs, FLOW_JOBS, "jobs")
    at_most(machines, MACHINES, "machines")
    at_most(jobs * machines, FLOW_OPERATIONS, "operations")
