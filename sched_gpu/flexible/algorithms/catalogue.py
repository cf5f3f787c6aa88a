"""The algorithms, by the names that users give."""

from sched_gpu.flexible.algorithms import auto, ensemble, hga, mig

ALGORITHMS = {
    "auto": auto.auto,
    "mig": mig.mig,
    "hga": hga.hga,
    "ga": hga.ga,
    "ensemble": ensemble.ensemble,
}
