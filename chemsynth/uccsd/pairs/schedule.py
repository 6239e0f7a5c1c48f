"""Schedules excitations in the pair frame.

One half of each double is its outer pair. In a round, some disjoint outer pairs stay folded while
inner pairs form, meet all the outer pairs that they need, and part with their modes exchanged. So
the inner modes run through a sorting network, in which each needed pair meets once.

The circuit is planned from its end, where the order of the modes is fixed, and then reversed.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from chemsynth.core.threads import stop_if_cancelled
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import Body
from chemsynth.uccsd.excitations import ABSENT, flipped_modes, spectators
from chemsynth.uccsd.pairs.gates import Pair, PairFrame
from chemsynth.uccsd.pairs.waiting import Waiting, pair_key
from chemsynth.uccsd.shortcuts import NOTHING_KNOWN, known_by_tier, known_in_order

_HALF_MASKS = 0b0011, 0b1100


class Style(NamedTuple):
    """The choices that decide a schedule.

    Attributes:
        side: 0 if the emptied pairs are the outer ones, 1 if the filled pairs are.
        detour: How many layers of waiting weigh as much as one more rank between two modes.
        reach: How many ranks apart the modes of an inner pair may be, while others have work.
    """

    side: int
    detour: float
    reach: int


class _Planner:
    def __init__(self, blueprint: Blueprint, frame: PairFrame, style: Style) -> None:
        self._frame, self._style, self._spins = frame, style, blueprint.spins.tolist()
        self._members = flipped_modes(blueprint.slots).tolist()
        self._spectators = spectators(blueprint.slots).tolist()
        halves = [[pair_key(*row[start : start + 2]) for row in self._members] for start in (0, 2)]
        self._outer, self._inner = halves[style.side], halves[1 - style.side]
        self.known = [NOTHING_KNOWN] * len(self._members)
        self.first_block = 0
        self.done: list[int] = []

    def run_freely(self, tiers: np.ndarray) -> None:
        for tier in np.unique(tiers)[::-1]:
            chosen = np.flatnonzero(tiers == tier).tolist()
            self._singles([index for index in chosen if self._members[index][2] == ABSENT])
            doubles = [index for index in chosen if self._members[index][2] != ABSENT]
            for alike in self._colour_classes(doubles):
                while alike:
                    alike = self._round(alike)

    def replay(self, sequence: list[int]) -> None:
        for index in sequence:
            if self._members[index][2] == ABSENT:
                self._single(index, *self._members[index][:2])
                continue
            for a, b in (self._inner[index], self._outer[index]):
                if b not in self._frame.pair_of.get(a, ()):
                    self._frame.unfold(a, cross=True)
                    self._frame.unfold(b, cross=True)
            self._double(index)

    def _colour_classes(self, doubles: list[int]) -> list[list[int]]:
        """Groups doubles whose outer pairs are disjoint or equal, and have the same spins."""
        spins, used = self._spins, sorted({mode for i in doubles for mode in self._outer[i]})
        by_spin = [[mode for mode in used if spins[mode] == spin] for spin in (0, 1)]
        number = {mode: place for modes in by_spin for place, mode in enumerate(modes)}

        def colour(pair: Pair) -> tuple[int, int]:
            a, b = sorted(pair, key=lambda mode: (spins[mode], mode))
            if spins[a] != spins[b]:
                return 1, -((number[a] - number[b]) % max(map(len, by_spin)))
            rounds = (len(by_spin[spins[a]]) - 1) | 1  # Those of a round-robin tournament.
            return 0, (number[a] + (number[a] if number[b] == rounds else number[b])) % rounds

        colours = {pair: colour(pair) for pair in {self._outer[index] for index in doubles}}
        classes = defaultdict(list)
        for index in doubles:
            classes[colours[self._outer[index]]].append(index)
        return [classes[key] for key in sorted(classes)]

    def _held_pairs(self, doubles: list[int]) -> list[Pair]:
        """The outer pairs of a round: all, unless they would take the modes of inner pairs."""
        pairs = [pair for pair, _ in Counter(self._outer[i] for i in doubles).most_common()]
        inner_modes = {mode for index in doubles for mode in self._inner[index]}
        if inner_modes.isdisjoint(mode for pair in pairs for mode in pair):
            return pairs
        first = next(index for index in doubles if self._outer[index] == pairs[0])
        apart = [pair for pair in pairs if set(pair).isdisjoint(self._inner[first])]
        return apart[: max(1, len(self._spins) // 4)]

    def _round(self, doubles: list[int]) -> list[int]:
        """Runs what one set of outer pairs can, and returns the other doubles."""
        frame, held = self._frame, self._held_pairs(doubles)
        taken = {mode for pair in held for mode in pair}
        now = [i for i in doubles if self._outer[i] in held and taken.isdisjoint(self._inner[i])]
        frame.unfold_all()
        outer = Waiting(frame, ((self._outer[index], index) for index in now), self._style.detour)
        flips = {}
        while pair := outer.nearest(len(frame.by_rank)):
            flips[pair_key(*pair)], _ = frame.fold(*outer.take(*pair)[0])
        self._meet(now, flips)
        return sorted(set(doubles).difference(now))

    def _meet(self, doubles: list[int], flips: dict[Pair, int]) -> None:
        """Runs the doubles, each time the one that can start first. `flips` is by outer pair."""
        frame, levels = self._frame, self._frame.levels
        waiting = Waiting(frame, ((self._inner[i], i) for i in doubles), self._style.detour)
        ready: dict[int, list[int]] = {}  # By the flip wire of a folded inner pair.

        def reach() -> int:
            if not ready:
                return len(frame.by_rank)
            return self._style.reach if len(ready) < len(flips) else 1

        while waiting.excitations or ready:
            stop_if_cancelled()
            floor = min(levels[flip] for flip in flips.values())
            while pair := waiting.nearest(reach(), floor):
                modes, indices = waiting.take(*pair)
                ready[frame.fold(*modes)[0]] = indices
            _, _, index, inner = min(
                (max(levels[flip], levels[flips[self._outer[i]]]), len(rest), i, flip)
                for flip, rest in ready.items()
                for i in rest
            )
            self._double(index)
            ready[inner].remove(index)
            if not ready[inner]:
                del ready[inner]
                frame.unfold(inner, cross=True)

    def _singles(self, singles: list[int]) -> None:
        entries = ((pair_key(*self._members[index][:2]), index) for index in singles)
        waiting = Waiting(self._frame, entries, self._style.detour)
        self._frame.unfold_all()
        while pair := waiting.nearest(len(self._frame.by_rank)):
            modes, indices = waiting.take(*pair)
            for index in indices:
                self._single(index, *modes)

    def _single(self, index: int, mover: int, other: int) -> None:
        self._frame.single(self.first_block + index, mover, other, self._spectators[index])
        self.done.append(index)

    def _double(self, index: int) -> None:
        outer, inner = self._frame.fold(*self._outer[index]), self._frame.fold(*self._inner[index])
        known, side = self.known[index], self._style.side
        tied = bool(known >> _HALF_MASKS[side] & 1), bool(known >> _HALF_MASKS[1 - side] & 1)
        self._frame.double(self.first_block + index, outer, inner, tied)
        self.done.append(index)


def pair_body(blueprint: Blueprint, ranks: np.ndarray, tiers: np.ndarray, style: Style) -> Body:
    """Gates that end with the modes in the order `ranks`."""
    frame = PairFrame(ranks)
    planner = _Planner(blueprint, frame, style)
    sequence = np.array(blueprint.sequence or (), np.int64)
    for layer in reversed(range(blueprint.layers)):
        frame.restore(ranks)
        planner.first_block = layer * len(blueprint.excitations)
        if not len(sequence):
            if layer == 0:
                planner.known = known_by_tier(blueprint, tiers).tolist()
            planner.run_freely(tiers)
            sequence = np.array(planner.done[::-1])
        else:
            if layer == 0:
                planner.known = known_in_order(blueprint, sequence)[np.argsort(sequence)].tolist()
            planner.replay(sequence[::-1].tolist())
    frame.unfold_all()
    return Body(np.ascontiguousarray(frame.ops()[::-1]), sequence, np.array(frame.ranks), ranks)
