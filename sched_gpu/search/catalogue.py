"""The algorithms, by the names that users give."""

from sched_gpu.model.flow_shop import FlowShop
from sched_gpu.model.options import one_of
from sched_gpu.model.schedule import Shop
from sched_gpu.search.algorithm import Algorithm
from sched_gpu.search.flexible import auto as flexible_auto
from sched_gpu.search.flexible import ensemble, hga
from sched_gpu.search.flexible import mig as flexible_mig
from sched_gpu.search.flow import auto, beam, ga, mig, neh, ris, vig_de

FLOW = {
    "auto": auto.auto,
    "beam": beam.beam,
    "vig-de": vig_de.vig_de,
    "ig-ris": ris.ig_ris,
    "vig": ris.vig,
    "mig": mig.mig,
    "neh": neh.neh,
    "mneh": neh.mneh,
    "ga": ga.ga,
}
FLEXIBLE = {
    "auto": flexible_auto.auto,
    "mig": flexible_mig.mig,
    "hga": hga.hga,
    "ga": hga.ga,
    "ensemble": ensemble.ensemble,
}


def algorithm_for(shop: Shop, name: str) -> Algorithm:
    known = FLOW if isinstance(shop, FlowShop) else FLEXIBLE
    return known[one_of("algorithm", name, known, f" for a {shop.problem.partition(',')[0]}")]
