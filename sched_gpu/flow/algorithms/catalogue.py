"""The algorithms, by the names that users give."""

from sched_gpu.flow.algorithms import auto, beam, ga, ig, mig, neh, ris, vig_de

ALGORITHMS = {
    "auto": auto.auto,
    "beam": beam.beam,
    "ig": ig.ig,
    "vig-de": vig_de.vig_de,
    "ig-ris": ris.ig_ris,
    "vig": ris.vig,
    "mig": mig.mig,
    "neh": neh.neh,
    "mneh": neh.mneh,
    "ga": ga.ga,
}
