"""A result's Gantt chart and its convergence, as pictures and as an HTML page."""
