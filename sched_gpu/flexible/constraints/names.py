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
