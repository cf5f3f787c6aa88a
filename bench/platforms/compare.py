"""Checks that Linux on Arm, under qemu, and Windows, under Wine, give this machine's schedules.

    python bench/platforms/compare.py FOLDER [arm64] [windows]

Run it in a checkout. The two scripts beside this one install their Pythons in FOLDER the first time.
"""

import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
COMMANDS = (
    "ta051 --iterations 20",
    "ta011 --no-idle --objective flowtime --iterations 20",
    "example-flexible --iterations 3 --param steps=300",
    "example-flexible --objective flowtime --iterations 3",
)


def result_of(python: list[str], command: str) -> dict:
    words = [*python, "-m", "sched_gpu", "solve", *command.split(), "--backend", "cpu", "--json"]
    return json.loads(subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout)


def main(folder: str, *platforms: str) -> int:
    differences = 0
    print("| Platform | Hardware | `solve` | Value | Same schedule |\n|---|---|---|--:|---|")
    for platform in platforms or ("arm64", "windows"):
        for command in COMMANDS:
            here = result_of([sys.executable], command)
            there = result_of([str(HERE / platform), str(Path(folder, platform))], command)
            differences += not (same := here["operations"] == there["operations"])
            print(f"| {platform} | {there['hardware']} | `{command}` | {there['value']} | {same} |", flush=True)
    return int(differences > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
