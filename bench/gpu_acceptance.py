"""The one command for whoever has a GPU. It needs no network, and ends within nine minutes even from a cold cache.

    python bench/gpu_acceptance.py [STAGE...] [--output DIR] [--device N] [--short] [--minutes M]

The stages are agreement, throughput, gaps, kernels and sanitizer. Each has a process and a time limit of its own.
DIR/acceptance.json and DIR/acceptance.md are written again after every row, so a crash or a timeout loses nothing.
The exit status is 1 if a stage failed, which it does if anything fell back to the CPU.

Without a GPU, this tries the script itself. Its times are then those of an emulation:

    SOFTDRIVER_CHECKS=none tests/softdriver/run python bench/gpu_acceptance.py --short
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
# The stages, the most telling first, with their seconds. What one leaves unused goes to the next.
STAGES = {
    "agreement": ("The same schedule as the CPU", 200),
    "throughput": ("Throughput, beside all of the host's cores", 40),
    "gaps": ("The gap at equal time", 110),
    "kernels": ("The longest launch, and each kernel beside model 2", 100),
    "sanitizer": ("compute-sanitizer", 75),
}
WINDING_DOWN = 12  # seconds before its limit, from which a stage begins nothing new
EMULATED = "EMULATED: this ran over softdriver, and none of its times is a GPU's."


class Record:
    """What has been found so far. Each change is written to both files."""

    def __init__(self, folder: Path, stages: list[str]) -> None:
        self.folder = folder
        self.machine: dict[str, Any] = {}
        self.stages: dict[str, Any] = {name: {"status": "not reached", "seconds": 0, "rows": []} for name in stages}
        folder.mkdir(parents=True, exist_ok=True)
        self.write()

    @property
    def failed(self) -> list[str]:
        return [name for name, stage in self.stages.items() if stage["status"].startswith("FAILED")]

    def write(self) -> None:
        whole = {"machine": self.machine, "failed": self.failed, "stages": self.stages}
        for name, text in (("acceptance.json", json.dumps(whole, indent=1)), ("acceptance.md", self.markdown())):
            partial = self.folder / f".{name}"
            partial.write_text(text + "\n", encoding="utf-8")
            partial.replace(self.folder / name)

    def markdown(self) -> str:
        lines = ["# GPU acceptance", "", *[f"**{EMULATED}**", ""] * bool(self.machine.get("emulated"))]
        lines += [f"- {key}: {value}" for key, value in self.machine.items()]
        for name, stage in self.stages.items():
            lines += ["", f"## {STAGES[name][0]}", "", f"Status: {stage['status']} ({stage['seconds']} s)"]
            columns = None
            for row in stage["rows"]:
                if list(row) != columns:
                    columns = list(row)
                    lines += ["", table_line(columns), "|---" * len(columns) + "|"]
                lines.append(table_line(row.values()))
        return "\n".join(lines)


def table_line(cells: Any) -> str:
    return "| " + " | ".join(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"


def stage_command(name: str, seconds: float, given: argparse.Namespace) -> list[str]:
    options = {"seconds": seconds, "device": given.device, "short": given.short}
    return [sys.executable, str(HERE / "gpu_stages.py"), name, json.dumps(options)]


def run_stage(record: Record, name: str, command: list[str], seconds: float) -> None:
    """The stage's process prints a line of JSON for each thing that it finds. Its errors go to a log."""
    stage, began, log = record.stages[name], time.monotonic(), record.folder / f"{name}.log"
    stage["status"], endings = "FAILED: this script was stopped during the stage", []
    record.write()
    path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(HERE.parent)]))
    with log.open("w") as errors:
        options: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": errors, "text": True, "start_new_session": True}
        process = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, **options)

    def listen() -> None:
        for line in process.stdout or ():
            with suppress(ValueError):  # a library may print lines of its own
                kind, content = json.loads(line)
                if kind == "row":
                    stage["rows"].append(content)
                    print(table_line(content.values()), flush=True)
                elif kind == "machine":
                    record.machine = content
                else:
                    endings.append(content)
                record.write()

    (listener := threading.Thread(target=listen, daemon=True)).start()
    try:
        status = process.wait(seconds)
        last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
        trouble = f"FAILED: its process ended with status {status}: {last_words}" if status else ""
    except subprocess.TimeoutExpired:
        trouble = f"FAILED: it was killed at its limit of {seconds:.0f} s"
    finally:
        kill(process)
    listener.join(2)
    stage["status"] = trouble or (endings[-1] if endings else "FAILED: it gave no verdict")
    stage["seconds"] = round(time.monotonic() - began)
    record.write()


def kill(process: subprocess.Popen[str]) -> None:
    """With all that it has started. One that hangs in the driver may not die, and is not waited for."""
    with suppress(OSError, subprocess.TimeoutExpired):
        os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
        process.wait(1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("stages", nargs="*", metavar="STAGE")
    parser.add_argument("--output", type=Path, default=Path("gpu-acceptance"), metavar="DIR")
    parser.add_argument("--device", type=int, default=0, metavar="N")
    parser.add_argument("--short", action="store_true", help="a few small cases of each stage")
    parser.add_argument("--minutes", type=float, metavar="M", help="in all, for a slow host or an emulation")
    given = parser.parse_args()
    if unknown := set(given.stages) - set(STAGES):
        parser.error(f"there is no stage {min(unknown)}; choose from {', '.join(STAGES)}")
    names = [name for name in STAGES if name in (given.stages or STAGES)]
    record, deadline = Record(given.output, names), time.monotonic()
    whole = 60 * given.minutes if given.minutes else sum(seconds for _, seconds in STAGES.values())
    stretch = whole / sum(STAGES[name][1] for name in names)
    for name in names:
        title, seconds = STAGES[name]
        deadline += stretch * seconds
        print(f"\n{title}", flush=True)
        left = deadline - time.monotonic()
        run_stage(record, name, stage_command(name, left - WINDING_DOWN, given), left)
        print(record.stages[name]["status"], flush=True)
    print(f"\n{EMULATED}" * bool(record.machine.get("emulated")) + f"\nWrote {given.output / 'acceptance.md'}.")
    if record.failed:
        print(f"ACCEPTANCE FAILED in: {', '.join(record.failed)}", file=sys.stderr)
    return int(bool(record.failed))


if __name__ == "__main__":
    sys.exit(main())
