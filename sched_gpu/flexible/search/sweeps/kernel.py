"""The kernels that anneal by sweeps: one for whole schedules, and one for the time windows of a large schedule."""

from typing import NamedTuple

from sched_gpu.engine.language.chains import Chains
from sched_gpu.engine.language.random import below, start_stream
from sched_gpu.engine.language.team import NEVER, Pointer, Pointer32, Pointer64, Table32, copy, inline, private, put
from sched_gpu.engine.language.time_slices import TimeSlice, resumable
from sched_gpu.flexible.recurrence.kernel_data import Shop
from sched_gpu.flexible.search.sweeps.graph import AFTER, KEPT, SweepGraph, build, keep, write_order
from sched_gpu.flexible.search.sweeps.sweep import Heat, sweep
from sched_gpu.flexible.search.time_windows.extract import WindowShops, open_window

VISITING = 150  # A team needs about so many instructions for one operation in a pair of sweeps.
PAIR, BEST, LATEST = range(3)  # These are the items that a pause saves.


class Settings(NamedTuple):
    quantiles: Pointer32
    pairs: int  # So many times, the kernel sweeps forwards and then backwards.
    temperature: int  # It is in 256ths of a tick, and falls by `cooling` in the course of the launch.
    cooling: int
    seed: int
    step: int


@resumable
def anneal(
    item: int, scratch: SweepGraph, time_slice: TimeSlice, shop: Shop, chains: Chains, settings: Settings
) -> bool:
    """Advance one chain. Returns whether the kernel has paused."""
    n, saved = shop.operations, time_slice.saved
    if make_sweeps(item, scratch, time_slice, shop, chains.current[item], chains.best_values[item], settings):
        return True
    write_order(shop, scratch, AFTER, chains.current[item])
    put(chains.values, item, max(saved[LATEST], shop.past_makespan))
    if saved[BEST] < chains.best_values[item]:
        write_order(shop, scratch, KEPT, chains.best[item])
        copy(chains.current[item] + n, chains.best[item] + n, n)
        put(chains.best_values, item, max(saved[BEST], shop.past_makespan))
    return False


@resumable
def anneal_window(
    item: int,
    scratch: SweepGraph,
    time_slice: TimeSlice,
    shop: Shop,
    window_shops: WindowShops,
    windows: int,
    genes: Table32,
    values: Pointer64,
    settings: Settings,
) -> bool:
    """Anneal one window."""
    part = open_window(item, time_slice, shop, window_shops, windows, genes)
    if make_sweeps(item, scratch, time_slice, part, genes[item], 0, settings):
        return True
    write_order(part, scratch, AFTER, genes[item])
    put(values, item, time_slice.saved[LATEST])
    return False


@inline
def make_sweeps(
    item: int, graph: SweepGraph, time_slice: TimeSlice, shop: Shop, genes: Pointer, best: int, settings: Settings
) -> bool:
    """Make the launch's sweeps, and keep any schedule that is shorter than `best`. Returns whether they have paused."""
    stream, saved = private(), time_slice.saved
    if not time_slice.resumed:
        saved[PAIR], saved[BEST], saved[LATEST] = 0, best, NEVER
        build(shop, graph, genes)
    stop = min(settings.pairs, saved[PAIR] + 1 + time_slice.instructions // (VISITING * shop.operations + 2000))
    for pair in range(saved[PAIR], stop):
        start_stream(stream, settings.seed + pair, item, settings.step)
        temperature = settings.temperature - settings.cooling // settings.pairs * pair
        sweep(shop, graph, 0, heat_of(stream, settings, temperature))
        saved[LATEST] = sweep(shop, graph, 1, heat_of(stream, settings, temperature))
        if saved[LATEST] < saved[BEST]:
            saved[BEST] = saved[LATEST]
            keep(shop, graph.nodes)
    saved[PAIR] = stop
    return stop < settings.pairs


@inline
def heat_of(stream: Pointer, settings: Settings, temperature: int) -> Heat:
    stride, offset = below(stream, 1 << 31) | 1, below(stream, 1 << 31) << 3
    return Heat(quantiles=settings.quantiles, temperature=temperature, stride=stride, offset=offset)
