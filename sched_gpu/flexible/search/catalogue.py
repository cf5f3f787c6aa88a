"""The algorithms for flexible shops, by the names that users give. A new one needs one line here."""

from sched_gpu.search.catalogue import Catalogue

ALGORITHMS = Catalogue(
    {
        "auto": "sched_gpu.flexible.search.auto:auto",
        "mig": "sched_gpu.flexible.search.papers.mig:mig",
        "hga": "sched_gpu.flexible.search.papers.hga:hga",
        "ga": "sched_gpu.flexible.search.papers.hga:ga",
        "ensemble": "sched_gpu.flexible.search.dispatching.ensemble:ensemble",
    }
)
