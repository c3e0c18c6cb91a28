"""Min-max by simulation, where no Markov chain is small enough. The cost is the same at any volume.

64 copies of the item, called lanes, run side by side, so that the processor's vector units do the
work. Their demand comes from a pool of evenly spaced quantiles, and every pass uses each quantile
once, in a new order. So the only noise left is in the order of the demands. Passes go on until the
standard error is small enough.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from onhand._compiler import Bools, Floats, Ints, inlined, kernel, subroutine
from onhand._hashing import mix_in_kernel, shuffled
from onhand.laws.kernels.demand import CONSTANT, EMPIRICAL, Demand
from onhand.policies.min_max.kernels.tables import (
    NODES,
    SHORT_SIMULATION,
    SIMULATED,
    Item,
    Levels,
    Outcome,
    chance_of_demand,
    cycle_divisor,
    order_size,
    width_of,
)

Floats32 = NDArray[np.float32]

_LANES, _STEPS = 64, 512
_POOL = _LANES * _STEPS
_STANDARD_ERROR = 0.0013
_FEWEST_BLOCKS, _MOST_PASSES = 8, 512
# A pool with fewer sales is drawn again for each block, so that the distribution's tail is sampled.
_FEW_SALES = 256
_MOST_NODES = 4096
# Where each quantity starts in `Lanes.shelves`, which has one entry for each lane.
_NET, _POSITION, _MISSED, _SHORT, _FAILED, _HELD, _OWED, _ORDERS = range(0, 8 * _LANES, _LANES)
_UNIT_SIZE = 0  # the entry of `Lanes.drawn` that holds the unit in which the pool is counted


class Lanes(NamedTuple):
    shuffle: Ints  # where each quantile lies in the pool of demands, then in that of lead times
    pool: Floats32
    drawn: Floats
    # The CDF in steps: each step's first quantity, its length, and P(D ≤ its last quantity).
    nodes: Floats
    lead_times: Ints  # a pool of lead times, which all lanes share
    shelves: Floats32
    arriving: Floats32  # the deliveries, in a ring buffer of periods × lanes
    due: Bools  # whether a review's order is due in each of those periods


@kernel
def empty_lanes(shuffle: Ints, longest_lead_time: int) -> Lanes:
    return Lanes(
        shuffle,
        np.empty(_POOL + _LANES, np.float32),
        np.zeros(1),
        np.empty((3, _MOST_NODES)),
        np.empty(_STEPS, np.int64),
        np.empty(8 * _LANES, np.float32),
        np.empty((longest_lead_time + 1) * _LANES, np.float32),
        np.empty(longest_lead_time + 1, np.bool_),
    )


@cache
def fixed_shuffle() -> Ints:
    return np.concatenate([shuffled(_POOL, seed=0), shuffled(_STEPS, seed=1)], dtype=np.int64)


@subroutine
def _list_nodes(demand: Demand, nodes: Floats) -> int:
    """Tabulate the CDF in steps of up to 1/32 of its scale, and return the number of steps."""
    first, length, below = nodes[0], nodes[1], nodes[2]
    count, highest = 0, 0.0
    if demand.family == CONSTANT:
        first[0], length[0], below[0] = demand.mean, 1.0, 1.0
        return 1
    if demand.family == EMPIRICAL:
        total, points = 0.0, len(demand.units)
        for point in range(points):
            count = point * min(points, _MOST_NODES) // points
            total += demand.weights[point]
            first[count], length[count], below[count] = demand.units[point], 1.0, total
        return count + 1
    # f(k + 1) = f(k) · (base + slope · k) / (k + 1), in logarithms.
    slope, base = 1.0 - demand.mean / demand.variance, demand.mean**2 / demand.variance
    deviation, burst = math.sqrt(demand.variance), demand.variance / demand.mean
    units, log_chance = max(np.floor(demand.mean - 6.0 * deviation - 6.0), 0.0), 0.0
    while units < demand.mean + 6.0 * deviation + 14.0 * burst + 6.0 and count < _MOST_NODES:
        stride = max(np.floor(min(units, max(deviation, burst)) / 32.0), 1.0)
        middle = units + (stride - 1.0) / 2.0
        rise = math.log(max((base + slope * middle) / (middle + 1.0), 1e-300))
        first[count], length[count] = units, stride
        below[count] = log_chance + rise * (stride - 1.0) / 2.0
        highest = max(highest, below[count])
        units, log_chance, count = units + stride, log_chance + rise * stride, count + 1
    total = 0.0
    for node in range(count):
        total += length[node] * math.exp(below[node] - highest)
        below[node] = total
    for node in range(count):
        below[node] /= total
    return count


@subroutine
def _fill_pool(lanes: Lanes, count: int, zeros: int, offset: float, unit_size: float) -> None:
    """Fill the pool with quantile k at (k + offset) / size. The first `zeros` are known to be 0."""
    pool, shuffle, nodes = lanes.pool, lanes.shuffle, lanes.nodes
    done, before = zeros, 0.0
    for node in range(count):
        stop = (
            _POOL if node == count - 1 else min(math.ceil(nodes[2, node] * _POOL - offset), _POOL)
        )
        per_quantile = (nodes[1, node] - 1e-9) / max((nodes[2, node] - before) * _POOL, 1e-9)
        start = before * _POOL - offset
        for quantile in range(done, stop):
            within = min(np.floor((quantile - start) * per_quantile), nodes[1, node] - 1.0)
            units = np.ceil((nodes[0, node] + max(within, 0.0)) / unit_size)
            pool[np.uint64(shuffle[np.uint64(quantile)])] = units
        done, before = max(done, stop), nodes[2, node]
    for lane in range(_LANES):
        pool[_POOL + lane] = pool[lane]


@subroutine
def _fill_lead_times(item: Item, lanes: Lanes, offset: float) -> None:
    point, below = 0, item.chances[0]
    for quantile in range(_STEPS):
        while below * _STEPS < quantile + offset and point < len(item.chances) - 1:
            point += 1
            below += item.chances[point]
        lanes.lead_times[lanes.shuffle[_POOL + quantile]] = item.lead_times[point]


@inlined
def _sell(shelves: Floats32, demand: Floats32, backorder: bool) -> None:
    none = np.float32(0.0)
    for lane in range(_LANES):
        net, units = shelves[_NET + lane], demand[lane]
        sold = min(units, max(net, none))
        taken = units if backorder else sold
        shelves[_NET + lane] = net - taken
        shelves[_POSITION + lane] -= taken
        shelves[_MISSED + lane] += units - sold
        shelves[_HELD + lane] += max(net - taken, none)
        shelves[_OWED + lane] += max(taken - net, none)


@inlined
def _order(shelves: Floats32, arriving: Floats32, levels: Levels) -> None:
    none, point, pack = np.float32(0.0), np.float32(levels.point), np.float32(levels.pack)
    # Half a unit less keeps rounding from adding a pack.
    level, min_order = np.float32(levels.point + levels.span - 0.5), np.float32(levels.min_order)
    per_pack = np.float32(1.0 / levels.pack)
    for lane in range(_LANES):
        position = shelves[_POSITION + lane]
        size = max(np.ceil((level - position) * per_pack) * pack, min_order)
        size = size if position <= point else none
        shelves[_POSITION + lane] = position + size
        shelves[_ORDERS + lane] += min(size, np.float32(1.0))
        arriving[lane] += size


@inlined
def _deliver(shelves: Floats32, arriving: Floats32) -> None:
    for lane in range(_LANES):
        missed = shelves[_MISSED + lane]
        shelves[_SHORT + lane] += missed
        shelves[_FAILED + lane] += min(missed, np.float32(1.0))
        shelves[_MISSED + lane] = 0.0
        shelves[_NET + lane] += arriving[lane]
        arriving[lane] = 0.0


@subroutine
def _collect(shelves: Floats32, tally: int) -> float:
    """Return a counter's mean over the lanes, and reset it to 0."""
    total = 0.0
    for lane in range(_LANES):
        total += shelves[tally + lane]
        shelves[tally + lane] = 0.0
    return total / _LANES


@inlined
def _random_bits(number: int) -> int:
    """32 bits that look random, and are fixed by the number."""
    return int(np.int64(mix_in_kernel(np.uint64(number)) >> np.uint64(32)))


@subroutine
def _run(item: Item, levels: Levels, start: int, stop: int, seed: int, lanes: Lanes) -> None:
    """Simulate the periods from `start` up to `stop`.

    Each pass steps through the pool's rows by a random odd stride, and so visits each row once.
    """
    shelves, arriving, due, review = lanes.shelves, lanes.arriving, lanes.due, item.review
    ring, varies = int(item.lead_times[-1]) + 1, len(item.lead_times) > 1
    now, phase, reviews = start % ring, start % review, start // review
    lead_time = ring - 1
    for period in range(start, stop):
        bits = _random_bits(seed + (period >> 9))
        row = ((bits | 1) * period + (bits >> 9)) & (_STEPS - 1)
        _sell(shelves, lanes.pool[row * _LANES + (bits >> 18) % _LANES :], item.backorder)
        now, phase = now + 1 if now + 1 < ring else 0, phase + 1 if phase + 1 < review else 0
        if phase == 0:
            if varies:
                bits = _random_bits(-1 - seed - (reviews >> 9))
                lead_time = lanes.lead_times[((bits | 1) * reviews + (bits >> 9)) & (_STEPS - 1)]
            slot, reviews = now + lead_time - (ring if now + lead_time >= ring else 0), reviews + 1
            _order(shelves, arriving[slot * _LANES :], levels)
            due[slot] = True
        if due[now] or review == 1:
            _deliver(shelves, arriving[now * _LANES :])
            due[now] = False


@subroutine
def _set_opening_stock(item: Item, levels: Levels, unit_size: float, lanes: Lanes) -> None:
    """Start the lanes at positions spread over one order cycle, among those that S can lead to."""
    spacing, size = max(np.rint(cycle_divisor(item) / unit_size), 1.0), order_size(levels, 0)
    ring = int(item.lead_times[-1]) + 1
    for place in range(len(lanes.shelves)):
        lanes.shelves[place] = 0.0
    for place in range(ring * _LANES):
        lanes.arriving[place] = 0.0
    for place in range(ring):
        lanes.due[place] = False
    for lane in range(_LANES):
        above = np.ceil((size * (lane + 0.5) / _LANES - levels.span) / spacing) * spacing
        stock = levels.point + levels.span + above
        lanes.shelves[_NET + lane] = lanes.shelves[_POSITION + lane] = stock


@subroutine
def _standard_error(total: float, squares: float, count: int) -> float:
    return math.sqrt(max(squares - total**2 / count, 0.0) / count / (count - 1))


@subroutine
def _is_precise(error: float, missed: float) -> bool:
    """Whether the standard error is small enough. Up to twice as much is allowed below 0.9."""
    return error <= _STANDARD_ERROR * max(1.0, missed / 0.11) ** 2 and error <= 2 * _STANDARD_ERROR


@subroutine
def by_simulation(
    item: Item,
    given: Levels,
    blocks: int,
    target: float,
    by_fill_rate: bool,
    seed: int,
    lanes: Lanes,
    cache_state: Floats,
) -> Outcome:
    """Simulate this many `blocks` of periods.

    If `blocks` is 0, go on until the service is precise, or is clearly above or below `target`. A
    target of 0 asks for full precision.
    """
    # Single precision counts whole numbers up to 2^24, so larger items count in powers of two.
    largest = max(abs(given.point) + width_of(given), item.demand_upper_bound)
    unit_size = 2.0 ** max(math.ceil(math.log2(largest)) - 21, 0)
    pack = max(round(given.pack / unit_size), 1)
    levels = Levels(
        math.floor(given.point / unit_size),
        max(round(given.span / unit_size), 1),
        pack,
        max(round(given.min_order / unit_size / pack), 1) * pack,
    )
    zeros = max(int((1.0 - chance_of_demand(item.demand, 1.0)) * _POOL) - 2, 0)
    redraws = zeros > _POOL - _FEW_SALES
    if cache_state[NODES] == 0:
        cache_state[NODES], lanes.drawn[_UNIT_SIZE] = _list_nodes(item.demand, lanes.nodes), 0.0
        for place in range(len(lanes.pool)):
            lanes.pool[place] = 0.0

    review, horizon = item.review, item.review + int(item.lead_times[-1])
    length = -(-_STEPS * (1 + 8 * horizon // _STEPS) // review) * review
    cycles = length / review * chance_of_demand(item.demand, review)
    asked = length * item.demand.mean / unit_size
    _set_opening_stock(item, levels, unit_size, lanes)
    start = _STEPS * (1 + horizon // 64)
    failed = short = held = owed = orders = failed_squares = short_squares = 0.0
    block, quality = -1, SHORT_SIMULATION  # the first block is a warm-up
    while True:
        offset = (0.5 + 0.6180339887498949 * max(block, 0)) % 1.0
        if redraws or lanes.drawn[_UNIT_SIZE] != unit_size:
            _fill_pool(lanes, int(cache_state[NODES]), zeros, offset if redraws else 0.5, unit_size)
            lanes.drawn[_UNIT_SIZE] = unit_size
        if len(item.lead_times) > 1 and block != 0:
            _fill_lead_times(item, lanes, offset)
        first = start + block * length if block >= 0 else start - 24 - 4 * horizon
        _run(item, levels, first, start + (block + 1) * length, seed, lanes)
        counted, block = block >= 0, block + 1
        failed_share = counted * _collect(lanes.shelves, _FAILED) / cycles
        short_share = counted * _collect(lanes.shelves, _SHORT) / asked
        failed, failed_squares = failed + failed_share, failed_squares + failed_share**2
        short, short_squares = short + short_share, short_squares + short_share**2
        held += counted * _collect(lanes.shelves, _HELD)
        owed += counted * _collect(lanes.shelves, _OWED)
        orders += counted * _collect(lanes.shelves, _ORDERS)
        if 0 < blocks <= block:
            break
        if blocks > 0 or block < 3:
            continue
        csl_error = _standard_error(failed, failed_squares, block)
        fill_error = _standard_error(short, short_squares, block)
        precise = _is_precise(csl_error, failed / block) and _is_precise(fill_error, short / block)
        if block >= _FEWEST_BLOCKS and (precise or block * length >= _MOST_PASSES * _STEPS):
            quality = SIMULATED
            break
        error, missed = (fill_error, short) if by_fill_rate else (csl_error, failed)
        if target > 0.0 and abs(1.0 - missed / block - target) > 4.0 * error + 0.005 / block:
            break
    periods = block * length
    return Outcome(
        max(1.0 - failed / block, 0.0),
        max(1.0 - short / block, 0.0),
        held * unit_size / periods,
        owed * unit_size / periods,
        orders / periods,
        quality,
    )
