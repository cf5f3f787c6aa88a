"""The local page of `sched-gpu serve`. It calls only the library's public names, and schedules nothing itself."""
