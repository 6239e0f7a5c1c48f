"""Derivatives for choosing excitations: the slopes of candidates, and a product's curvature."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import helper, lean_kernel
from chemsynth.simulation.planes import Planes, Product, plane_range, turn


class Vectors(NamedTuple):
    """A state, and the operator's image of the final state, both at one point of a product."""

    state: np.ndarray
    image: np.ndarray


@lean_kernel
def record_positions(
    start: Vectors,
    planes: Planes,
    product: Product,
    angles: np.ndarray,
    positions: np.ndarray,
    recorded: Vectors,
) -> None:
    """Turns `start` forward, and copies it to column `k` after `positions[k]` excitations."""
    step = 0
    for column in range(len(positions)):
        while step < positions[column]:
            turn(start.state, planes, product.excitations[step], angles[product.owners[step]])
            turn(start.image, planes, product.excitations[step], angles[product.owners[step]])
            step += 1
        for entry in range(len(start.state)):
            recorded.state[entry, column] = start.state[entry]
            recorded.image[entry, column] = start.image[entry]


@lean_kernel
def add_slopes(recorded: Vectors, planes: Planes, slopes: np.ndarray, shares: np.ndarray) -> None:
    """For each excitation at each position: half its slope, and the probability that it acts."""
    state, image = recorded
    for excitation in range(len(slopes)):
        slope, share = slopes[excitation], shares[excitation]
        for plane in plane_range(planes, excitation):
            old, new = state[planes.sources[plane]], state[planes.targets[plane]]
            was, gets = image[planes.sources[plane]], image[planes.targets[plane]]
            for column in range(len(slope)):
                slope[column] += gets[column] * old[column] - was[column] * new[column]
                share[column] += old[column] * old[column] + new[column] * new[column]


@lean_kernel
def add_tangents(
    state: np.ndarray,
    planes: Planes,
    product: Product,
    angles: np.ndarray,
    first: int,
    panel: np.ndarray,
) -> None:
    """Column `c` of `panel`, all zeros, becomes the final state's derivative by angle `first + c`.

    The owners must not fall along the product. `state` is turned forward from the reference.
    """
    for step in range(len(product.excitations)):
        excitation, owner = product.excitations[step], product.owners[step]
        angle, column = angles[owner], owner - first
        if angle and column < panel.shape[1]:
            turn(state, planes, excitation, angle)
        if angle and column >= 0:
            cosine, sine = np.cos(angle), np.sin(angle)
            for plane in plane_range(planes, excitation):
                _turn_rows(panel[planes.sources[plane]], panel[planes.targets[plane]], cosine, sine)
        if 0 <= column < panel.shape[1]:
            for plane in plane_range(planes, excitation):
                panel[planes.sources[plane], column] -= state[planes.targets[plane]]
                panel[planes.targets[plane], column] += state[planes.sources[plane]]


@helper
def _turn_rows(old: np.ndarray, new: np.ndarray, cosine: float, sine: float) -> None:
    for lane in range(len(old)):
        left, right = old[lane], new[lane]
        old[lane], new[lane] = cosine * left - sine * right, cosine * right + sine * left
