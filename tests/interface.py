"""Lists what a program can depend on. Run in a release's checkout, it prints that release's `interface.json`."""

import inspect
import json

import typer

import sched_gpu
from sched_gpu.cli import app


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_") and each.name != "self"
    ]


def interface():
    flow, flexible = sched_gpu.FlowShop([[1]]), sched_gpu.FlexibleShop([[{0: 1}]])
    result = sched_gpu.solve(flow, time_limit=0, backend="cpu")
    named = {name: getattr(sched_gpu, name) for name in sched_gpu.__all__}
    errors = {name: each for name, each in named.items() if isinstance(each, type) and issubclass(each, Exception)}
    found = {f"{name} is": [base.__name__ for base in each.__mro__] for name, each in errors.items()}
    found["sched_gpu has"] = sorted(named)
    functions = {name: each for name, each in named.items() if name not in errors}
    for each in (flow, flexible, result, result.operations[0]):
        members = {f"{type(each).__name__}.{name}": getattr(each, name) for name in dir(each) if name[0] != "_"}
        found[f"{type(each).__name__} has"] = [name.partition(".")[2] for name in members]
        functions |= {name: member for name, member in members.items() if inspect.isroutine(member)}
    found |= {f"{name} takes": parameters(each) for name, each in functions.items() if not inspect.isbuiltin(each)}
    for name, command in typer.main.get_command(app).commands.items():
        flags = [[*each.opts, str(each.default), each.required, each.multiple] for each in command.params]
        found[f"sched-gpu {name} offers"] = flags
    for shop in (flow, flexible):
        for option in ("objective", "algorithm"):
            found[f"{shop.problem} offers each {option}"] = names = choices(shop, **{option: "?"})
        for name in names:
            found[f"{shop.problem}, {name} offers"] = choices(shop, algorithm=name, parameters={"?": 1})
    return found


def choices(shop, **wrong):
    try:
        sched_gpu.solve(shop, backend="cpu", **wrong)
    except sched_gpu.InputError as error:
        return str(error).partition("choose from ")[2].split(", ")


if __name__ == "__main__":
    print("{\n" + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in interface().items()) + "\n}")
