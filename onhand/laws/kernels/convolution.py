"""Arithmetic on pmfs. A convolution is done term by term when short or sparse, and else by FFT."""

import math

import numpy as np

from onhand._compiler import Floats, kernel, subroutine, variable

NEGLIGIBLE = 1e-18
# What one cell of one FFT stage costs, in multiply-adds of the direct method.
_FFT_COST = 14


@kernel
def fft_space(cells: int) -> Floats:
    """Working memory to convolve arrays of up to `cells`: two spectra and the roots of unity."""
    space = np.empty((3, 4 * cells + 8))
    space[2, 0] = 1.0  # the first root that is not yet known
    return space


@subroutine
def clear(array: Floats) -> None:
    for index in range(len(array)):
        array[index] = 0.0


@subroutine
def copy(source: Floats, out: Floats) -> None:
    for index in range(len(source)):
        out[index] = source[index]


@subroutine
def add_scaled(factor: float, source: Floats, out: Floats) -> None:
    for index in range(min(len(source), len(out))):
        out[index] += factor * source[index]


@subroutine
def dot(weights: Floats, values: Floats) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * values[index]
    return total


@subroutine
def support(array: Floats) -> tuple[int, int]:
    """The slice outside which every entry is negligible."""
    start, stop = 0, len(array)
    while stop > 0 and array[stop - 1] < NEGLIGIBLE:
        stop -= 1
    while start < stop and array[start] < NEGLIGIBLE:
        start += 1
    return variable(start), stop


@subroutine
def _extend_roots(roots: Floats, count: int) -> None:
    """Compute the roots of unity up to `count`, as a binary heap of (cos, sin) pairs.

    Node j holds the root r_j that splits x^2h − r_j² into x^h − r_j and x^h + r_j.
    """
    for node in range(int(roots[0]), count):
        turn, path, weight = 0.0, node, 0.5
        while path > 1:
            turn += weight * (path & 1)
            path >>= 1
            weight *= 0.5
        angle = math.pi * (turn + 0.5 * weight)
        roots[2 * node] = math.cos(angle)
        roots[2 * node + 1] = math.sin(angle)
        roots[0] = node + 1.0


@subroutine
def _forward(signal: Floats, data: Floats, roots: Floats) -> None:
    """The FFT of a real signal, taken as a polynomial modulo x^n − i.

    The two halves of `data` hold the real and the imaginary parts.
    """
    copy(signal, data)
    clear(data[len(signal) :])
    size = np.uint64(len(data) // 2)
    half, node = size >> np.uint64(1), np.uint64(2)
    while half > 0:
        start = np.uint64(0)
        while start < size:
            cos, sin = roots[node], roots[node + np.uint64(1)]
            for low in range(start, start + half):
                high = low + half
                real = data[high] * cos - data[high + size] * sin
                imaginary = data[high] * sin + data[high + size] * cos
                low_real, low_imaginary = data[low], data[low + size]
                data[low], data[low + size] = low_real + real, low_imaginary + imaginary
                data[high], data[high + size] = low_real - real, low_imaginary - imaginary
            start += half + half
            node += np.uint64(2)
        half >>= np.uint64(1)


@subroutine
def _inverse(data: Floats, roots: Floats) -> None:
    size = np.uint64(len(data) // 2)
    half = np.uint64(1)
    while half < size:
        start, node = np.uint64(0), size // half
        while start < size:
            cos, sin = roots[node], roots[node + np.uint64(1)]
            for low in range(start, start + half):
                high = low + half
                real, imaginary = data[low] - data[high], data[low + size] - data[high + size]
                data[low] += data[high]
                data[low + size] += data[high + size]
                data[high] = real * cos + imaginary * sin
                data[high + size] = imaginary * cos - real * sin
            start += half + half
            node += np.uint64(2)
        half += half


@subroutine
def convolve(signal: Floats, weights: Floats, out: Floats, space: Floats, repeat: int) -> None:
    """Fill `out` with the first terms of signal ∗ weights. Zero weights cost nothing.

    `repeat` counts the calls just made with these same weights and lengths, whose transform is
    then still in `space`.
    """
    signal, weights = signal[: len(out)], weights[: len(out)]
    clear(out)
    terms = len(signal) + len(weights) - 1
    if terms > 256:
        size, stages, direct_cost = 2, 1, 0
        while size < terms:
            size, stages = 2 * size, stages + 1
        for shift in range(len(weights)):
            if weights[shift] != 0.0:
                direct_cost += min(len(signal), len(out) - shift)
        if direct_cost > _FFT_COST * size * stages // 2:
            data, spectrum, roots, half = space[0, :size], space[1, :size], space[2], size // 2
            if repeat == 0:
                _extend_roots(roots, half)
                _forward(weights, spectrum, roots)
            _forward(signal, data, roots)
            reals, imaginaries, others = data[:half], data[half:], spectrum[half:]
            scale = 1.0 / half
            for index in range(half):
                real, imaginary = reals[index] * scale, imaginaries[index] * scale
                reals[index] = real * spectrum[index] - imaginary * others[index]
                imaginaries[index] = real * others[index] + imaginary * spectrum[index]
            _inverse(data, roots)
            copy(data[: min(terms, len(out))], out)
            return
    for shift in range(len(weights)):
        weight = weights[shift]
        if weight != 0.0:
            shifted = out[shift:]
            for index in range(min(len(signal), len(shifted))):
                shifted[index] += weight * signal[index]


@subroutine
def pmf_of_sum(first: Floats, second: Floats, out: Floats, space: Floats) -> None:
    """Fill `out` with the first terms of the pmf of the sum of two independent counts."""
    first_start, first_stop = support(first)
    second_start, second_stop = support(second)
    start = min(first_start + second_start, len(out))
    clear(out[:start])
    window = out[start:]
    convolve(
        first[first_start:first_stop], second[second_start:second_stop], window, space, variable(0)
    )
    for index in range(len(window)):
        if window[index] < NEGLIGIBLE:  # the FFT's rounding noise can be negative
            window[index] = 0.0


@subroutine
def mirrored_dot(weights: Floats, values: Floats) -> float:
    """Σ weights[k] · values[last − k]: one term of a convolution."""
    total, last = 0.0, len(values) - 1
    for index in range(min(len(weights), len(values))):
        total += weights[index] * values[np.uint64(last - index)]
    return total


@subroutine
def rounded(share: float) -> float:
    """Round to twelve decimals, so that rounding noise can't make a service miss its target."""
    return min(np.rint(share * 1e12) / 1e12, 1.0)
