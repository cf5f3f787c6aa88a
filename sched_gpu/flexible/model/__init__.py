"""The flexible shop on the host: its data, the checker's rules, its lower bounds and its timetable."""
