"""What flow shops and flexible shops share: some constraints, and the adding and cancelling of jobs."""
