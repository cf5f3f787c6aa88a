"""What the conversions share: their refusals, and the checked result for another library's schedule."""

from collections.abc import Collection, Mapping, Sequence
from importlib import import_module
from typing import Any

from sched_gpu.gpu.discovery.extras import install_command
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, ready_for
from sched_gpu.model.version import VERSION
from sched_gpu.results.result import Result, checked_result


def library(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"{module} cannot be imported ({error}): run {install_command('interchange')}") from None


def shop_and_result(given: Any) -> tuple[Any, Result | None]:
    if not isinstance(given, Shop | Result):
        raise InputError(f"expected a FlowShop, a FlexibleShop or a Result, not a {type(given).__name__}")
    return (given.shop, given) if isinstance(given, Result) else (given, None)


def refuse(side: str, features: Mapping[str, Any]) -> None:
    """Name all of these features that are present, if any is."""
    if present := [name for name, is_present in features.items() if is_present]:
        raise InputError(f"{side} cannot say: {'; '.join(present)}")


def beyond(shop: Shop, sayable: Collection[str]) -> dict[str, bool]:
    """The features of a shop that stand in a conversion's way. A constraint does unless it is listed."""
    rules = [each.variant for each in core(shop).in_force if each.restricts and each.variant not in sayable]
    return dict.fromkeys(rules, True) | {"times with decimals, so use a finer unit": core(shop).scale > 1}


def names_among(items: Sequence[Any]) -> list[str] | None:
    """The items' names, if each has one of its own."""
    names = [item.name for item in items]
    return names if all(names) and len(set(names)) == len(names) else None


def result_of(shop: Shop, objective: str, schedule: Schedule, origin: str) -> Result:
    """This runs the checker."""
    shop, unknown = ready_for(shop, objective), dict.fromkeys(("backend", "hardware", "stop_reason"), "unknown")
    return checked_result(
        schedule,
        core(shop).lower_bound(objective),
        None,
        shop=shop,
        objective=objective,
        algorithm=origin,
        parameters={},
        seed=0,
        threads=None,
        version=VERSION,
        seconds=0,
        iterations=0,
        history=[],
        best_known=known(shop, objective).best,
        replay_obstacle=f"its schedule is from {origin}",
        **unknown,
    )
