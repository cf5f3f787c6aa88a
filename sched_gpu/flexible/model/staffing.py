"""The crews of the open operations as flat arrays, with the times from which the resources are free."""

import numpy as np

from sched_gpu.flexible.constraints.resources.crews import Crews
from sched_gpu.flexible.model.data import FlexibleData


class Staffing:
    """Crews are numbered list by list. `members` and `lengths` have a row for each, in the order of its needs.

    `needs_of`, `first_crew` and `crew_count` go by open option. A pool has the *units* from its `first_unit` on, but no
    more than all machines could use at once. `opens` says when each unit is free, and is sorted within a pool.
    """

    def __init__(self, shop: FlexibleData, crews: Crews, options: np.ndarray, holds: np.ndarray) -> None:
        """`options` are the open ones. `holds` has those of the operations that have started, as `Core.holds` does."""
        resources, self._crews, self._options = shop.constraint("resources"), crews, options
        width, counts = max(1, resources.needs.width), np.array(list(map(len, crews.lists)))
        first = np.r_[0, counts.cumsum()]
        self.first_crew, self.crew_count = first[crews.list_of[options]], counts[crews.list_of[options]]
        self.needs_of = resources.needs.of_option[options]
        self.members, self.lengths = np.full((first[-1], width), -1), np.zeros((first[-1], width), np.int64)
        for at, own, needs in zip(
            first.tolist(), crews.lists, map(resources.needs.distinct.__getitem__, crews.needs_of)
        ):
            self.members[at : at + len(own), : len(needs)] = own
            self.lengths[at : at + len(own), : len(needs)] = [need.length for need in needs]
        self.first_unit = np.r_[0, np.minimum(resources.count, width * shop.machines).cumsum()]
        self.units, self.slot_bits = int(self.first_unit[-1]), (width - 1).bit_length()
        self.opens = np.zeros(self.units, np.int64)
        for who in np.unique(holds[:, 1]):
            pool = self.opens[self.first_unit[who] : self.first_unit[who + 1]]
            pool[:] = np.sort(np.r_[pool, holds[holds[:, 1] == who, 3]])[-pool.size :]

    @property
    def has_choices(self) -> bool:
        return bool((self.crew_count > 1).any())

    def genes_for(self, options: np.ndarray, resources: np.ndarray) -> np.ndarray:
        """The crew genes of operations that take these open options and these rows of resources.

        Where the resources are no crew of the option, the gene leaves the choice to the generator.
        """
        genes = np.zeros(options.size, np.int64)
        for i in np.flatnonzero(self.crew_count[options] > 1).tolist():
            crew = tuple(who for who in resources[i].tolist() if who >= 0)
            genes[i] = 1 + self._crews.number_of(int(self._options[options[i]]), crew)
        return genes
