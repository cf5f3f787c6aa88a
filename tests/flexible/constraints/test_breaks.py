"""Breaks, shifts and dates."""

from datetime import datetime

import pytest
from helpers import on_plant_kernels, planned, quickly, verdict

from sched_gpu import FlexibleShop, InputError
from sched_gpu.model.shop import core

pytestmark = on_plant_kernels

WEEK = "Mon-Fri 06:00-14:00,14:30-22:00; Sat 06:00-12:00"


def span(shop):
    return planned(shop).operations[0][3:]


def test_work_pauses_over_breaks_in_any_order_that_overlap():
    assert span(FlexibleShop([[{0: 5}]], breaks=[[[8, 9], [0, 2], [3, 5], [4, 6], [7, 7]]])) == (2, 11)


def test_work_that_fits_ends_as_the_break_begins():
    assert span(FlexibleShop([[{0: 3}]], breaks=[[[3, 9]]])) == (0, 3)


def test_a_break_moves_the_job_to_a_slower_machine(backend):
    result = quickly(FlexibleShop([[{0: 3, 1: 5}]], breaks=[[[2, 9]], []]), backend=backend)
    assert (result.operations[0][2:], result.optimal) == ((1, 0, 5), True)


def test_a_workload_leaves_the_breaks_out():
    assert planned(FlexibleShop([[{0: 3}]], breaks=[[[2, 9]]]), objective="max-workload").value == 3


def test_the_checker_counts_the_breaks():
    shop = FlexibleShop([[{0: 4}]], breaks=[[[2, 6]]])
    assert [verdict(shop, [(0, *times)]) for times in ((0, 8), (6, 10), (2, 10))] == [""] * 3
    assert "does not last its processing time and the breaks" in verdict(shop, [(0, 0, 7)])
    assert "starts during a break" in verdict(shop, [(0, 3, 10)])
    assert "ends during a break" in verdict(shop, [(0, 0, 4)])


@pytest.mark.parametrize(
    ("shifts", "begin", "unit", "time", "expected"),
    [
        (WEEK, "2027-01-11 06:00", None, 481, (0, 511)),  # a Monday
        (WEEK, "2027-01-16 11:00", "min", 61, (0, 43 * 60 + 1)),  # from Saturday into Monday
        (WEEK, "2027-01-10", "h", 83.5 * 52 + 1, (30, 30 + 168 * 52 + 1)),
        ("sun 22:00-06:00", "2027-01-11 05:00", "h", 2, (0, 162)),
        ("Sa-Mo 0-24", datetime(2027, 1, 12), "d", 3.5, (4, 11.5)),
        ("06:20 - 14:20", "11.01.2027", "h", 8, (6.333333, 14.333333)),
        ("daily 00:00-24:00", "2027-01-11", "s", 10**7, (0, 10**7)),
    ],
)
def test_shifts(shifts, begin, unit, time, expected):
    assert span(FlexibleShop([[{0: time}]], shifts=shifts, begin=begin, unit=unit)) == expected


def test_dates_stand_for_times():
    dates = {"release": ["2027-01-01"], "due": [datetime(2027, 1, 12)], "ready": ["2027-01-11T06:30"]}
    breaks = {"Saw": [["2027-01-11 07:00", "2027-01-11 08:00:30"]]}
    shop = FlexibleShop([[{0: 60}]], begin="2027-01-11 06:00", breaks=breaks, machine_names=["Saw"], **dates).replace()
    assert (shop.release[0], shop.due[0], shop.ready[0], shop.breaks) == (0, 1080, 30, [[[60, 120.5]]])
    assert "2027-01-11 06:30 to 2027-01-11 08:30:30" in repr(planned(shop))


def test_a_year_of_breaks_on_200_machines():
    year = [
        [[1440 * day + at + k % 7, 1440 * day + at + 30] for day in range(365) for at in (200, 900)] for k in range(200)
    ]
    shop = FlexibleShop([[{k: 5000} for k in range(200)]], breaks=year, shifts=WEEK, begin="2027-01-11")
    assert planned(shop).optimal and len(core(shop).calendars(0).lists) == 7


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"breaks": [[[5, 3]]]}, r"breaks\[0\]\[0\]: the break ends before it starts"),
        ({"breaks": [[5, 8]]}, r"breaks\[0\] must be a list of \[start, end\]"),
        ({"breaks": [[], []]}, "for each of the 1 machines"),
        ({"breaks": [[["2027-01-11", "2027-01-12"]]]}, "needs a `begin`"),
        ({"shifts": WEEK}, "shifts need a `begin`"),
        ({"shifts": ""}, "leave no time"),
        ({"shifts": "Mon-Fri"}, "leave no time"),
        ({"shifts": "Mon 06:00-06:00"}, "leaves no time"),
        ({"shifts": "Mon 06:00-25:00"}, "'06:00-25:00' in the shifts is not hours"),
        ({"shifts": "Mon 6-8, Tue 6-8"}, "a semicolon parts the days"),
        ({"shifts": "Montag 6-8"}, "'Montag' in the shifts is no day"),
        ({"begin": "2027-02-30"}, "is no date: day is out of range"),
        ({"begin": "2027-01-11 06:00+01:00"}, "with no zone"),
        ({"due": [-5]}, "the time -5 is negative"),
        ({"unit": "weeks"}, "choose from s, min, h, d"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(InputError, match=message):
        FlexibleShop([[{0: 1}]], **given)


def test_shifts_that_would_go_on_for_ages():
    with pytest.raises(InputError, match="past the limit of 10,000,000 breaks; is the unit right"):
        planned(FlexibleShop([[{0: 10**8}]], shifts=WEEK, begin="2027-01-11", unit="d"))
