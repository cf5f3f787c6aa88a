"""`python -m sched_gpu` is the command line."""

from sched_gpu.cli import main

if __name__ == "__main__":
    main()
