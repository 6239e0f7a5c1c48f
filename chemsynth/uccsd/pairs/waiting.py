"""The pairs of modes that must still meet in the pair frame, and which of them can meet soonest."""

from collections import defaultdict
from collections.abc import Iterable

from chemsynth.uccsd.pairs.gates import Pair, PairFrame


def pair_key(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


class Waiting:
    """Pairs with their excitations. One more rank between two modes weighs `detour` layers."""

    def __init__(
        self, frame: PairFrame, entries: Iterable[tuple[Pair, int]], detour: float
    ) -> None:
        self._frame, self._detour = frame, detour
        self.excitations: dict[Pair, list[int]] = defaultdict(list)
        self._partners: dict[int, set[int]] = defaultdict(set)
        for (a, b), index in entries:
            self.excitations[a, b].append(index)
            self._partners[a].add(b)
            self._partners[b].add(a)

    def nearest(self, farthest: int, floor: int = 0) -> Pair | None:
        """The unfolded pair that can meet soonest, at most `farthest` ranks apart."""
        by_rank, levels, folded = self._frame.by_rank, self._frame.levels, self._frame.pair_of
        free = [
            mode for mode, partners in self._partners.items() if partners and mode not in folded
        ]
        soonest = max(floor, min((levels[mode] for mode in free), default=0))
        best, found = float("inf"), None
        for gap in range(1, farthest + 1):
            if soonest + self._detour * gap >= best:
                break
            for mode in free:
                rank = self._frame.ranks[mode] + gap
                other = by_rank[rank] if rank < len(by_rank) else mode
                if other in self._partners[mode] and other not in folded:
                    score = max(floor, levels[mode], levels[other]) + self._detour * gap
                    if score < best:
                        best, found = score, (mode, other)
        return found

    def take(self, lower: int, upper: int) -> tuple[Pair, list[int]]:
        """Removes a pair. The mode with more partners beyond the other comes first, to move."""
        self._partners[lower].remove(upper)
        self._partners[upper].remove(lower)
        ranks, pull = self._frame.ranks, 0
        if ranks[upper] - ranks[lower] > 1:
            for mode in (lower, upper):
                pull += sum(
                    1 if ranks[other] > ranks[mode] else -1 for other in self._partners[mode]
                )
        modes = (lower, upper) if pull >= 0 else (upper, lower)
        return modes, self.excitations.pop(pair_key(lower, upper))
