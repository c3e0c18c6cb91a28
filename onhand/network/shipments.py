"""What a centre ships, when its stores want more than it has."""

import numpy as np

from onhand._compiler import Bools, Floats
from onhand.laws.catalogue import Laws
from onhand.network.kernel_inputs import measure_of, members_of
from onhand.network.kernels.allocation import allocate_echelons
from onhand.network.structure import Network
from onhand.policies.terms import Terms


def may_be_short(network: Network, free: Floats, wanted: Floats, sells: Bools) -> Bools:
    """The echelons whose centre may not ship all that is `wanted` from its `free` stock."""
    asked = network.over_stores(wanted)
    return network.whole_echelons((asked > 0) & ((asked > free) | sells))


def shared_fairly(
    network: Network, laws: Laws, terms: Terms, position: Floats, wanted: Floats
) -> Floats:
    """What each store gets, in whole packs. Each next pack goes where the service is worst.

    A centre's `position` is the stock that it can ship. Its own customers get a share too, which
    stays at the centre.

    >>> network, laws = Network.of(np.array([0, 0, 0])), Laws.from_moments([0, 2, 8], np.nan)
    >>> position, wanted = np.array([12.0, 4, 4]), np.array([0.0, 5, 21])
    >>> shared_fairly(network, laws, Terms.of(3, review=1, lead_time=1), position, wanted).tolist()
    [0.0, 0.0, 12.0]
    """
    members = members_of(network, laws, terms, network.is_member)
    items, given = members.items, np.zeros(len(network))
    given[items] = allocate_echelons(
        members.laws._arrays,
        members.stores,
        members.offsets,
        measure_of(terms),
        position[items],
        wanted[items],
    )
    return given * network.is_store
