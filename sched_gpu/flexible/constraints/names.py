"""Groups of constraints, for the lists of what each search, bound and proof supports: see model/support.py.

A new constraint joins no group. It is added to the lists one by one, as each is shown to hold under it.
"""

from sched_gpu.flexible.constraints.release import OF_OPERATIONS
from sched_gpu.model.support import STARTED_WORK

# All of these come down to an earliest start for each option.
EARLIEST_STARTS = ("release", OF_OPERATIONS, "ready", STARTED_WORK)
# All of these come down to a list of breaks for each machine.
CALENDARS = ("breaks", "shifts", "holidays", "overtime")
SETUPS = ("setups", "initial_setups")
# These tie an operation's start to that of a later one, so that most orders have no schedule.
COUPLINGS = ("longest_waits", "blocking")
UNCOUPLED_RULES = ("pins", "deadline", "interruptible", "capacities", "transfer_lots")
# A shop with any of these has the tables and the recurrences of decoder/rules/.
HARD_RULES = (*UNCOUPLED_RULES, *COUPLINGS)
