"""The workbook of a plan: the sheets that a planner prints, the plan that it carries, and the edits made to it."""
