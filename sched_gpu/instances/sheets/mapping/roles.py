"""What a mapping can say that a table or a column holds. docs/mappings.md explains each word."""

LAYOUTS = {  # of the table with the times
    "matrix": "a row for each job and a column for each machine",
    "operations": "a row for each operation",
    "alternatives": "a row for each machine that a job may take",
    "steps": "a row for each job, with a machine and a time for each step",
    "routes": "a row for each job, with its route",
}
JOINED = ("orders", "details")
CALENDARS = ("shifts", "availability", "downtime", "holidays", "overtime")
CHANGES = ("changeovers", "transport")
RESOURCES = ("operators", "tools")
UNUSED = ("ignore", "unknown")  # A plan names what is `unknown` beside its value, and says nothing of the rest.
KINDS = (*LAYOUTS, *JOINED, "machines", *RESOURCES, *CALENDARS, *CHANGES, "settings", *UNUSED)
SIDE_FILES = {"setups": "changeovers", "breaks": "downtime", "transport": "transport"}  # by their flags

OF_ROUTES = (
    "job", "sequence", "operation", "stage", "outline", "id", "machine", "machines", "able", "route", "visit", "place",
)  # fmt: skip
OF_TIMES = (
    "time", "times", "rate", "unit", "quantity", "multiplier", "base-quantity", "batch-size", "setup", "efficiency",
)  # fmt: skip
OF_JOBS = (
    "release", "due", "deadline", "weight", "rank", "family", "after", "before", "wait", "queue", "tail",
    "longest-wait", "size", "transfer-lot", "transfer-lots", "pin", "pin-machine", "locked", "start", "end", "day",
)  # fmt: skip
OF_PROGRESS = ("status", "finished", "done", "percent-done", "remaining", "remaining-time")
OF_MACHINES = ("centre", "count", "ready", "capacity", "interruptible")
OF_RESOURCES = ("operator", "skill", "crew", "tool")
OF_CALENDARS = ("pattern", "days", "hours", "from", "to", "available")
ROLES = (*OF_ROUTES, *OF_TIMES, *OF_JOBS, *OF_PROGRESS, *OF_MACHINES, *OF_RESOURCES, *OF_CALENDARS, *UNUSED)
ROW_ROLES = ("count", "ready", "capacity", "setup", "begin", "unit", *UNUSED)

SPANS = ("setup", "wait", "queue", "tail", "longest-wait", "remaining-time")  # lengths of time beside the main one
MOMENTS = ("release", "due", "deadline", "ready", "pin", "start", "end", "from", "to", "day")
DATES = ("dmy", "mdy", "serial", "digits")
READS = (
    "rate", "hh:mm", "alternative", "time-machine", "time-place", "gathered", "steps", "by-operation", "before",
    "whole-days", "daily", "stopped", "to-from",
)  # fmt: skip
OTHERS = "*"  # As a header, this stands for the columns that the mapping does not name.
