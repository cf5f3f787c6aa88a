"""Transfer lots, in which a job moves on before an operation has ended."""
