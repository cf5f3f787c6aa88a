"""Why a plan is as it is: its bottlenecks, and the waits of one job."""
