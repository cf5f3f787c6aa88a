"""The algorithms for flow shops, by the names that users give. A new one needs one line here."""

from sched_gpu.search.catalogue import Catalogue

ALGORITHMS = Catalogue(
    {
        "auto": "sched_gpu.flow.search.auto:auto",
        "beam": "sched_gpu.flow.search.beam.algorithm:beam",
        "ig": "sched_gpu.flow.search.papers.ig:ig",
        "vig-de": "sched_gpu.flow.search.papers.vig_de:vig_de",
        "ig-ris": "sched_gpu.flow.search.papers.ris:ig_ris",
        "vig": "sched_gpu.flow.search.papers.ris:vig",
        "mig": "sched_gpu.flow.search.papers.mig:mig",
        "tmiig": "sched_gpu.flow.search.papers.tmiig:tmiig",
        "iiga": "sched_gpu.flow.search.papers.ig:iiga",
        "dpso-vnd": "sched_gpu.flow.search.papers.swarms:dpso_vnd",
        "hdpso": "sched_gpu.flow.search.papers.swarms:hdpso",
        "neh": "sched_gpu.flow.search.construction.neh:neh",
        "mneh": "sched_gpu.flow.search.construction.neh:mneh",
        "ga": "sched_gpu.flow.search.papers.ga:ga",
    }
)
DISTRIBUTED_ALGORITHMS = Catalogue(
    {
        "auto": "sched_gpu.flow.search.distributed.algorithm:auto",
        "neh": "sched_gpu.flow.search.distributed.algorithm:neh",
    }
)
