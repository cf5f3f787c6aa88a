"""Names the jobs that share each batch of a schedule, for the charts and the work lists."""

from collections import defaultdict

from sched_gpu.model.shop import core
from sched_gpu.model.values.names import labels
from sched_gpu.results.solution import Solution


def members_of_batches(result: Solution) -> list[str]:
    """For each operation the jobs of its batch, or an empty text if it is alone. The list is empty if all are."""
    shop, schedule = result.shop, result._schedule
    if not (joins := core(shop).joins(schedule)).any():
        return []
    batches, names = schedule.batches(joins).tolist(), labels(shop.job_names, shop.jobs, "")
    members = defaultdict(list)
    for batch, job in zip(batches, core(shop).jobs_and_steps()[0].tolist()):
        members[batch].append(names[job])
    texts = {batch: ", ".join(own) * (len(own) > 1) for batch, own in members.items()}
    return [texts[batch] for batch in batches]
