"""Sets the kernel's temperatures, prices and chances, by the shop, the objective and the phase of the cooling."""

from sched_gpu.flexible.operators.population import FlexibleOperators
from sched_gpu.flexible.search.annealing.host import price_of_a_tick, typical_setup
from sched_gpu.flexible.search.reinsertion import kernel
from sched_gpu.flexible.search.reinsertion.graph.costs import PARTS, Prices
from sched_gpu.flexible.search.reinsertion.places import PLACES
from sched_gpu.model.values.broken import BROKEN

TINY = 40  # In a shop of up to so many operations, some insertions are random, so that every schedule can be reached.
SETTLED = 300  # Beyond so many operations, a chain has no time to settle unless it is colder and takes out fewer jobs.
# Temperatures, slack and noise are in mean operation times, and prices in those of a tick of a typical job.
HOT, COLD = 2.0, 0.15  # These are for a sum over the jobs.
HOT_FOR_A_MAXIMUM, COLD_FOR_A_MAXIMUM = 0.5, 0.1
FINE, FLOW, THRIFT, PUSH, SLACK, NOISE = 8, 0.03, 1.5, 1, 5, 0.3
UNTIL_FEASIBLE = 100  # The fines are so many times as high until some schedule has kept the rules.
# While only the rules count, a tick of a breach costs PARTS, and the temperature and the noise are these.
MENDING_PRICES = Prices(by_makespan=0, worth=0, fine=PARTS, flow=1, line=0, late_line=0, thrift=32, push=4)
MENDING_HEAT, MENDING_NOISE = 0.1, 0.1


class Tuning:
    def __init__(self, ops: FlexibleOperators, is_lean: bool) -> None:
        self._ops, b = ops, ops.residual
        self._by_makespan = is_lean and ops.objective == "makespan" and not (b.rules and b.rules.has_dates)
        self._time, self._scoring = max(1.0, ops.mean_time + typical_setup(b) / 2), b.scoring(ops.objective)
        self._price = PARTS * max(1e-3, price_of_a_tick(b, ops.objective, self._time))
        if ops.objective == "late-jobs":  # Being late at all is worth some operation times.
            self._price /= 8 * self._time
        self._heats = HOT, COLD
        if b.terms(ops.objective).keys() <= {"makespan", "max-tardiness", "max-workload"}:
            share = min(1, SETTLED / b.operations) ** 0.6
            self._heats = HOT_FOR_A_MAXIMUM * share, COLD_FOR_A_MAXIMUM * share

    def settings(self, work: int, phase: float, best: int, strictness: float, start: int) -> kernel.Settings:
        (hot, cold), n, (seed, step) = self._heats, self._ops.operations, self._ops.fresh_stream()
        heat, is_exact = self._time * hot * (cold / hot) ** phase, self._by_makespan or n <= TINY
        temperature, noise = self._price * heat, self._price * self._time * NOISE * (not self._by_makespan)
        most_removed = 4 if n <= (SETTLED if self._by_makespan else TINY) else 3 if n <= 2 * SETTLED else 2
        if start == kernel.MENDING:
            temperature, noise, most_removed = PARTS * self._time * MENDING_HEAT, PARTS * self._time * MENDING_NOISE, 3
        return kernel.Settings(
            start=start,
            work=work,
            temperature=min(int(256 * temperature), 2**48),
            prices=self._prices(best, round(self._time + 3 * heat), strictness),
            rule_prices=MENDING_PRICES,
            time=round(self._time),
            most_removed=most_removed,
            wild=64 * (n <= TINY),
            noise=min(round(noise), 2**44),
            slack=round(self._time * (1 if start == kernel.MENDING else SLACK)),
            visits=30 if is_exact else 6,
            width=PLACES if is_exact else 2,
            seed=seed,
            step=step,
        )

    def _prices(self, best: int, margin: int, strictness: float) -> Prices:
        """The lines lie by the margin below the best schedule's maxima."""
        b, objective, price = self._ops.residual, self._ops.objective, self._price
        value, tie = divmod(best * (best < BROKEN), self._scoring.radix)
        strictness *= 1 if best < BROKEN else UNTIL_FEASIBLE
        makespan = value if objective == "makespan" else min(tie * self._scoring.grain, b.horizon)
        return Prices(
            by_makespan=int(self._by_makespan),
            worth=PARTS,
            fine=int(max(1, min(max(PARTS, price) * FINE * strictness, 2**58 / (b.horizon * b.operations)))),
            flow=int(max(price * FLOW, objective != "late-jobs")),
            line=max(0, makespan - margin),
            late_line=max(0, value - margin) * (objective == "max-tardiness"),
            thrift=round(price * THRIFT),
            push=max(1, round(price * PUSH)),
        )
