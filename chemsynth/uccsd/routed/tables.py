"""The gadgets as arrays for the beam search.

A group is an excitation whose modes have met. Its kind is its task and the shape that it entered
with. Which of that kind's gadgets carries it out is chosen when one of its wires is next needed.
"""

from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from typing import NamedTuple

import numpy as np

from chemsynth.core.records import record
from chemsynth.uccsd.routed.gadgets import FOLDS, Gadget, all_gadgets, fold_of, unfolded

NONE = -1
SINGLE, CONTROLLED_SINGLE, DOUBLE, TIED_DOUBLE, TIE = range(5)
_TASKS = ("ff", "cff", "ffff", "bff")

# As in `Gadget`. `fold` is the number of the fold that it leaves, or 0.
_GADGET = record(
    gates=np.int32,
    width=np.int32,
    fold=np.int32,
    fold_start=np.int32,
    sources=(np.int32, 4),
    delays=(np.int32, (4, 4)),
)
# The columns of `Tables.exits`: the best way to send the wanted modes, unfolded, to the left or to
# the right, and from `HOSTING` on the ways to receive the other modes.
LEFTWARD, RIGHTWARD, HOSTING = range(3)

# The first gadgets are the swaps, at `2 · (left is tied) + (right is tied)`.
SWAPS = 4
FERMIONIC_SWAP_GATES = 2
# More ways to host find slightly shorter circuits for the same width of the beam, but more slowly.
_WAYS_TO_HOST = 12
_FOLD_NUMBERS = {name: number for number, name in enumerate(["", *FOLDS])}


class Tables(NamedTuple):
    """What the kernels know of the gadgets.

    Attributes:
        gadgets: A row for each gadget.
        kinds: By task, fold, the fold's first slot, and variant. That is one more than the
            slot of `b` or `c`, or 1 where an edge joins the ends of a double, or else 0.
        exits: Gadgets by kind and by the set of slots that the next excitation wants.
    """

    gadgets: np.ndarray
    kinds: np.ndarray
    exits: np.ndarray


@cache
def tables(objective: str) -> Tables:
    gadgets = all_gadgets()
    by_kind = defaultdict(list)
    for index, gadget in enumerate(gadgets):
        for key in _kind_keys(gadget) if index >= SWAPS else ():
            by_kind[key].append(index)
    costs = [_cost(gadget, objective) for gadget in gadgets]
    kinds = np.full((TIE + 1, len(_FOLD_NUMBERS), 4, 4), NONE, np.int32)
    exits = np.full((len(by_kind), 16, HOSTING + _WAYS_TO_HOST + 1), NONE, np.int32)
    for kind, (key, members) in enumerate(by_kind.items()):
        kinds[key] = kind
        for wanted in range(2 ** len(gadgets[members[0]].sources)):
            chosen = _exits(sorted(members, key=costs.__getitem__), costs, wanted)
            exits[kind, wanted, : len(chosen)] = chosen
    return Tables(_rows(gadgets), kinds, exits)


def _kind_keys(gadget: Gadget) -> list[tuple[int, int, int, int]]:
    items, (fold, start) = unfolded(gadget.entry), fold_of(gadget.entry)
    task = TIE if gadget.task == "tie" else _TASKS.index("".join(sorted(items)))
    variants = [1 + max(items.find("b"), items.find("c"))]
    if task == DOUBLE:
        variants = [1] if gadget.needs_loop else [0, 1]
    return [(task, _FOLD_NUMBERS[fold], start, variant) for variant in variants]


def _rows(gadgets: tuple[Gadget, ...]) -> np.ndarray:
    rows, folds = np.zeros(len(gadgets), _GADGET), [fold_of(gadget.exit) for gadget in gadgets]
    rows["gates"] = [len(gadget.word) for gadget in gadgets]
    rows["width"] = [len(gadget.sources) for gadget in gadgets]
    rows["fold"] = [_FOLD_NUMBERS[fold] for fold, _ in folds]
    rows["fold_start"] = [start for _, start in folds]
    rows["sources"] = [(*gadget.sources, 0, 0)[:4] for gadget in gadgets]
    rows["delays"] = [gadget.delays for gadget in gadgets]
    return rows


def _cost(gadget: Gadget, objective: str) -> float:
    """The objective's figure, with a little of the other one to settle ties."""
    depth = gadget.delays.max(axis=1)[: len(gadget.sources)].mean()
    return depth + len(gadget.word) / 8 if objective == "depth" else len(gadget.word) + depth / 64


def _exits(members: list[int], costs: list[float], wanted: int) -> list[int]:
    """One row of `Tables.exits`, from a kind's gadgets, the cheapest first."""
    leftward, rightward = [], []
    hosting: dict[Hashable, tuple[float, int]] = {}
    for index in members:
        gadget = all_gadgets()[index]
        (fold, start), size = fold_of(gadget.exit), len(gadget.sources)
        wires = [wire for wire, slot in enumerate(gadget.sources) if wanted >> slot & 1]
        folded = range(start, start + len(unfolded(fold)))
        if not fold:
            swaps = sum(wires) - sum(range(len(wires)))
            leftward.append((costs[index] + FERMIONIC_SWAP_GATES * swaps, index))
            swaps = len(wires) * (size - len(wires)) - swaps
            rightward.append((costs[index] + FERMIONIC_SWAP_GATES * swaps, index))
        if wires and set(folded) <= set(wires):
            swaps = wires[-1] + 1 - wires[0] - len(wires)
            effect = fold, start, tuple(wires), frozenset(gadget.sources[w] for w in folded)
            hosting.setdefault(effect, (costs[index] + FERMIONIC_SWAP_GATES * swaps, index))
    best = [index for _, index in sorted(hosting.values())[:_WAYS_TO_HOST]]
    # A fold may not suit the next excitation, so one way must be unfolded.
    if best and all(fold_of(all_gadgets()[index].exit)[0] for index in best):
        best[-1] = min(leftward)[1]
    return [min(leftward)[1], min(rightward)[1], *best]
