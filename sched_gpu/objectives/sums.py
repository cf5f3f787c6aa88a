"""A sum of objectives, each with a factor, such as "tardiness+0.5*setup-time". Its terms are in the user's units."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction

from sched_gpu.model.core import ShopData
from sched_gpu.model.errors import InputError
from sched_gpu.model.schedule import Schedule
from sched_gpu.model.values import limits
from sched_gpu.model.values.validation import one_of
from sched_gpu.objectives.base import Objective

NUMBER = re.compile(rf"\d{{1,12}}(\.\d{{0,{limits.DECIMALS}}})?|\.\d{{1,{limits.DECIMALS}}}", re.ASCII)
EXAMPLE = "tardiness+0.5*setup-time"


class Sum(Objective):
    least_format = 3

    def __init__(self, text: str, offered: Mapping[str, Objective]) -> None:
        """The terms may be any of those `offered`. One that is named twice gets the sum of its factors."""
        self._offered, self.factors = offered, dict[str, Fraction]()
        for term in text.split("+"):
            *numbers, name = sorted((part.strip() for part in term.split("*")), key=lambda part: part[:1].isalpha())
            if len(numbers) > 1 or not name[:1].isalpha() or not all(map(NUMBER.fullmatch, numbers)):
                raise InputError(
                    f"{term.strip()[:40]!r} in the objective is not a name, or a number times a name, as in {EXAMPLE}; "
                    f"a number has no sign, and at most {limits.DECIMALS} decimals"
                )
            one_of("term", name, offered, " in a sum")
            self.factors[name] = self.factors.get(name, Fraction(0)) + Fraction(numbers[0] if numbers else 1)
        if not any(self.factors.values()):
            raise InputError("every term of the objective has the factor 0")

    def _per_tick(self, shop: ShopData) -> dict[str, Fraction]:
        return {name: factor / self._offered[name].divisor(shop) for name, factor in self.factors.items()}

    def divisor(self, shop: ShopData) -> int:
        return math.lcm(*(each.denominator for each in self._per_tick(shop).values()))

    def terms(self, shop: ShopData) -> dict[str, int]:
        return {name: int(each * self.divisor(shop)) for name, each in self._per_tick(shop).items()}

    def value(self, shop: ShopData, schedule: Schedule) -> int:
        return sum(factor * self._offered[name].value(shop, schedule) for name, factor in self.terms(shop).items())
