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

# Each role comes with a few words on what its column holds.
OF_ROUTES = {
    "job": "the name of the order or job",
    "sequence": "the number of the step",
    "operation": "the name of the step",
    "stage": "the stage, where each has its own machines",
    "outline": "a job, with its steps on the rows below",
    "id": "the name by which other rows speak of this one",
    "machine": "the machine or work centre",
    "machines": "several machines, any of which will do",
    "able": "ticks where a machine or a person is able",
    "route": "all of a job's machines, in one cell",
    "visit": "the machine of one step",
    "place": "a machine's place in the route",
}
OF_TIMES = {
    "time": "the processing time",
    "times": "one machine's processing times",
    "rate": "pieces in a unit of time",
    "unit": "the unit of the time in its row",
    "quantity": "the number of pieces",
    "multiplier": "a number by which the time is multiplied",
    "base-quantity": "the pieces that the time is for",
    "batch-size": "the pieces that the time is for, in whole batches",
    "setup": "a time that is added to the operation's",
    "efficiency": "the speed by which times are divided",
}
OF_JOBS = {
    "release": "the earliest start",
    "due": "the due date",
    "deadline": "a completion that must be kept",
    "weight": "what lateness costs; more is more urgent",
    "rank": "a priority, in which 1 is the most urgent",
    "family": "the family by which changeovers go",
    "after": "what must be complete first",
    "before": "what must wait for this",
    "wait": "the least time after the operation",
    "queue": "the least time before the operation",
    "tail": "the time from the last step to completion",
    "longest-wait": "the most time until the next step",
    "size": "what the job takes of a batch",
    "transfer-lot": "the pieces in one transfer lot",
    "transfer-lots": "the number of transfer lots",
    "pin": "a fixed start",
    "pin-machine": "a fixed machine",
    "locked": "ticks that fix the planned start",
    "start": "the start in an existing plan",
    "end": "the end in an existing plan",
    "day": "a day, or the date of a clock time",
}
OF_PROGRESS = {
    "status": "words such as Complete or Cancelled",
    "finished": "ticks or dates for steps that have ended",
    "done": "the pieces that are done",
    "percent-done": "the share that is done",
    "remaining": "the pieces that are left",
    "remaining-time": "the time that is left",
}
OF_MACHINES = {
    "centre": "the machine's work centre",
    "count": "how many there are",
    "ready": "when the machine is free",
    "capacity": "what one batch may hold",
    "interruptible": "whether work may span a break",
}
OF_RESOURCES = {
    "operator": "who does the work",
    "skill": "a skill that is needed or held",
    "crew": "how many people are needed",
    "tool": "a tool that is needed",
}
OF_CALENDARS = {
    "pattern": "the name of a shift pattern",
    "days": "days such as Mon-Fri",
    "hours": "hours such as 06:00-14:00",
    "from": "where a span or a change begins",
    "to": "where a span or a change ends",
    "available": "whether the span is worked",
}
MEANINGS = {
    **OF_ROUTES, **OF_TIMES, **OF_JOBS, **OF_PROGRESS, **OF_MACHINES, **OF_RESOURCES, **OF_CALENDARS,
    "ignore": "nothing that matters", "unknown": "not understood, and left aside",
}  # fmt: skip
ROLES = tuple(MEANINGS)
ROW_ROLES = ("count", "ready", "capacity", "setup", "begin", "unit", *UNUSED)

SPANS = ("setup", "wait", "queue", "tail", "longest-wait", "remaining-time")  # lengths of time beside the main one
MOMENTS = ("release", "due", "deadline", "ready", "pin", "start", "end", "from", "to", "day")
DATES = ("dmy", "mdy", "serial", "digits")
READS = (
    "rate", "hh:mm", "alternative", "time-machine", "time-place", "gathered", "steps", "by-operation", "before",
    "whole-days", "daily", "stopped", "to-from",
)  # fmt: skip
OTHERS = "*"  # As a header, this stands for the columns that the mapping does not name.
