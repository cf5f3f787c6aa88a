"""Puts what was really done in the place of what was planned. Both kinds of shop then say when running work ends."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sched_gpu.model.events import Booking
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.shop import Shop, core, memory_of, operation_labels
from sched_gpu.model.values.names import counted, labels, some_of

log = logging.getLogger("sched_gpu")

LEAST_LEFT = 0.1  # An operation that should be over by the clock, but is not, has this share of its time left.
SHOWN = 5


def as_booked(shop: Shop, plan: Schedule, bookings: Sequence[Booking], now: int, last_at: int) -> Schedule:
    """The plan in which exactly those operations are booked that have started. One that is still running ends now.

    The bookings are taken to be complete from their first start on. What had started before that, by an earlier
    reschedule, stays.
    """
    machine, start, end, scale = plan.machine.copy(), plan.start.copy(), plan.end.copy(), core(shop).scale
    named = np.zeros(start.size, bool)
    for i, k, begun, ended, *_ in bookings:
        machine[i], start[i], end[i], named[i] = k, begun * scale, now if ended is None else ended * scale, True
    booked = named | plan.begun_by(min(last_at, start[named].min(initial=last_at)))
    names, step = np.array(operation_labels(shop), object), core(shop).jobs_and_steps()[1]
    skipped = []
    for i in np.flatnonzero(step)[::-1].tolist():
        if booked[i] and not booked[i - 1]:
            booked[i - 1], end[i - 1] = True, min(end[i - 1], start[i])
            start[i - 1] = min(start[i - 1], end[i - 1])
            skipped.append(i - 1)
    for which, what in (
        (sorted(skipped), "without a booking before one that is booked, which is taken as done"),
        (np.flatnonzero(~booked & (plan.start < now)), "that should have started, has no booking, and is still to do"),
        (
            np.flatnonzero(plan.is_booked() & ~named & (last_at < end) & (end <= now)),
            "that was running, has no new booking, and is taken to have ended as planned",
        ),
    ):
        if len(which):
            log.warning(
                "Work %s: %s, %s.", what, counted(len(which), "operation"), some_of(names[which].tolist(), SHOWN)
            )
    return replace(plan, machine=machine, start=start, end=end, booked=booked)


def work_left(shop: Shop, booking: Booking, time: int, worked: Callable[[], int], by_pieces: bool = True) -> int:
    """The ticks that a running operation still needs of its processing `time`.

    That follows from the pieces that are done, if both they and the order's quantity are known. Otherwise it follows
    from the time that it has `worked`.
    """
    first, i = core(shop).first_operation, booking.operation
    job = int(np.searchsorted(first, i, "right")) - 1
    notes, step = memory_of(shop).notes_on(labels(shop.job_names, shop.jobs, "")[job]), i - first[job]
    run = time - round(notes.setups[step] * core(shop).scale if step < len(notes.setups) else 0)
    if by_pieces and booking.pieces and step < len(notes.pieces) and notes.pieces[step] and run > 0:
        return round(run * max(0, 1 - float(booking.pieces) / notes.pieces[step]))
    return max(time - worked(), int(np.ceil(LEAST_LEFT * time)))
