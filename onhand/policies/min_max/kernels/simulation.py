"""Min-max by simulation, where no chain is small enough. The cost does not depend on volume.

64 shelves run side by side, so that the processor's vector units do the work. Their demand comes
from a pool of evenly spaced quantiles, and every pass uses each once, in a new order. That leaves
only the noise of how demands combine. Passes go on until the standard error is small enough.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from onhand._compiler import Bools, Floats, Ints, kernel, subroutine
from onhand._hashing import mix_in_kernel, shuffled
from onhand.laws.kernels.demand import CONSTANT, EMPIRICAL, Demand
from onhand.policies.min_max.kernels.tables import (
    NODES,
    ROUGH,
    SIMULATED,
    Item,
    Levels,
    Outcome,
    chance_of_demand,
    cycle_divisor,
    order_size,
    width_of,
)

Singles = NDArray[np.float32]

_LANES, _STEPS = 64, 512
_POOL = _LANES * _STEPS
_STANDARD_ERROR = 0.0013
_FEWEST_BLOCKS, _MOST_PASSES = 8, 512
_FEW_SALES = 256  # a pool with fewer is drawn anew for each block, to reach into the law's tail
_MOST_NODES = 4096
_NET, _POSITION, _MISSED, _SHORT, _FAILED, _HELD, _OWED, _ORDERS = range(0, 8 * _LANES, _LANES)
_GRAIN = 0  # where `Lanes.drawn` notes the unit of the pool


class Lanes(NamedTuple):
    shuffle: Ints  # where each quantile lies in the pool of demands, then in that of lead times
    pool: Singles
    drawn: Floats
    nodes: Floats  # the law in steps: each one's first quantity, its length, and P(D ≤ its last)
    lead_times: Ints  # a pool of these too, which all lanes share
    shelves: Singles
    arriving: Singles  # a ring of periods × lanes
    due: Bools  # whether each of those periods opens on some review's delivery date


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
    """Walk the pmf in strides of up to 1/32 of its scale. Returns the number of steps."""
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
def _fill_pool(lanes: Lanes, count: int, zeros: int, offset: float, grain: float) -> None:
    """Quantile k is taken at (k + offset) / size. The first `zeros` are known to be 0."""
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
            units = np.ceil((nodes[0, node] + max(within, 0.0)) / grain)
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


@subroutine
def _sell(shelves: Singles, demand: Singles, backorder: bool) -> None:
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


@subroutine
def _order(shelves: Singles, arriving: Singles, levels: Levels) -> None:
    none, point, pack = np.float32(0.0), np.float32(levels.point), np.float32(levels.pack)
    # Half a unit less keeps rounding from adding a pack.
    level, least = np.float32(levels.point + levels.span - 0.5), np.float32(levels.least)
    per_pack = np.float32(1.0 / levels.pack)
    for lane in range(_LANES):
        position = shelves[_POSITION + lane]
        size = max(np.ceil((level - position) * per_pack) * pack, least)
        size = size if position <= point else none
        shelves[_POSITION + lane] = position + size
        shelves[_ORDERS + lane] += min(size, np.float32(1.0))
        arriving[lane] += size


@subroutine
def _deliver(shelves: Singles, arriving: Singles) -> None:
    for lane in range(_LANES):
        missed = shelves[_MISSED + lane]
        shelves[_SHORT + lane] += missed
        shelves[_FAILED + lane] += min(missed, np.float32(1.0))
        shelves[_MISSED + lane] = 0.0
        shelves[_NET + lane] += arriving[lane]
        arriving[lane] = 0.0


@subroutine
def _collect(shelves: Singles, tally: int) -> float:
    """The mean over the lanes, which then starts again from 0."""
    total = 0.0
    for lane in range(_LANES):
        total += shelves[tally + lane]
        shelves[tally + lane] = 0.0
    return total / _LANES


@subroutine
def _random_bits(number: int) -> int:
    """32 bits that look random, and are fixed by the number."""
    return int(np.int64(mix_in_kernel(np.uint64(number)) >> np.uint64(32)))


@subroutine
def _run(item: Item, levels: Levels, start: int, stop: int, seed: int, lanes: Lanes) -> None:
    """Follow these periods. A pass visits the pool's rows in steps of its own odd length."""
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
def _open(item: Item, levels: Levels, grain: float, lanes: Lanes) -> None:
    """Spread the shelves over an order's length, among the positions that S can lead to."""
    spacing, size = max(np.rint(cycle_divisor(item) / grain), 1.0), order_size(levels, 0)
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
    """Less is asked of a service that is well below 0.9."""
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
    notes: Floats,
) -> Outcome:
    """Run so many blocks; or, for 0, until service is precise or plainly one side of any target."""
    # Single precision counts whole numbers up to 2^24, so larger items count in powers of two.
    largest = max(abs(given.point) + width_of(given), item.reach)
    grain = 2.0 ** max(math.ceil(math.log2(largest)) - 21, 0)
    pack = max(round(given.pack / grain), 1)
    levels = Levels(
        math.floor(given.point / grain),
        max(round(given.span / grain), 1),
        pack,
        max(round(given.least / grain / pack), 1) * pack,
    )
    zeros = max(int((1.0 - chance_of_demand(item.demand, 1.0)) * _POOL) - 2, 0)
    redraws = zeros > _POOL - _FEW_SALES
    if notes[NODES] == 0:
        notes[NODES], lanes.drawn[_GRAIN] = _list_nodes(item.demand, lanes.nodes), 0.0
        for place in range(len(lanes.pool)):
            lanes.pool[place] = 0.0

    review, horizon = item.review, item.review + int(item.lead_times[-1])
    length = -(-_STEPS * (1 + 8 * horizon // _STEPS) // review) * review
    cycles = length / review * chance_of_demand(item.demand, review)
    asked = length * item.demand.mean / grain
    _open(item, levels, grain, lanes)
    start = _STEPS * (1 + horizon // 64)
    failed = short = held = owed = orders = failed_squares = short_squares = 0.0
    block, quality = -1, ROUGH  # the first is a warm-up
    while True:
        offset = (0.5 + 0.6180339887498949 * max(block, 0)) % 1.0
        if redraws or lanes.drawn[_GRAIN] != grain:
            _fill_pool(lanes, int(notes[NODES]), zeros, offset if redraws else 0.5, grain)
            lanes.drawn[_GRAIN] = grain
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
        held * grain / periods,
        owed * grain / periods,
        orders / periods,
        quality,
    )
