"""An energy from a noisy device: shots that break a symmetry go, and calibration mends the rest.

A diagonal term is ±1 at the anchor, so what it shows there is its damping, and it is divided by
that. What noise still does to a group is taken as an offset and a slope, one pair for its diagonal
terms and one for the rest. For each of these two parts,

    energy = known at the anchor + (shown at the weights − shown at the anchor) / slope,

where the slope is what the probes show over what they should. This is Clifford data regression
(Czarnik et al.), with a line for each part.
"""

from collections.abc import Sequence

import numpy as np

from chemsynth.core.cautions import caution
from chemsynth.estimation.calibration import calibration
from chemsynth.estimation.experiments import Experiment, Reading
from chemsynth.estimation.scheme import Scheme
from chemsynth.estimation.tallies import Moments, Tally

# How far the slopes' mean is expected to lie from 1, and one group's slope from that mean. These
# decide only where the probes have too few shots to tell.
_COMMON_SPREAD, _OWN_SPREAD = 0.5, 0.05
# No line fits a term better than this. So a probe that barely changes a part says nothing of its
# slope, however many shots it has.
_MISFIT = 0.003
# Below this slope the device shows too little of the state for a line to mend it.
_FAINT, _LEAST_SLOPE = 0.3, 0.1
_FEW_SOUND = 0.02
# A slope that reaches far leans on the other groups' probes too, and so needs fewer shots itself.
_MOST_REACH = 1.5


class MitigatedExperiment(Experiment):
    """The groups at the weights, then at the anchor, then at their probes."""

    least = 8

    def __init__(self, scheme: Scheme, weights: np.ndarray) -> None:
        super().__init__(scheme, weights)
        points, states, probes = calibration(scheme, weights)
        self._size = size = len(scheme.groups)
        known = [(0, group) for group in range(size)] + [(p.point, p.group) for p in probes]
        self.points += points
        self.circuits += [(point + 1, group) for point, group in known]
        pairs = [(states[point], scheme.groups[group]) for point, group in known]
        means = np.array([s.means(*g.terms.table.bits()) @ g.parts for s, g in pairs])
        # By calibration circuit and part, as the plan expects them.
        self._noise = np.array([g.part_variances(s) for s, g in pairs])
        self._misfit = _MISFIT**2 * np.array([(g.parts**2).sum(axis=0) for _, g in pairs])
        self._anchor = means[:size]
        self._diagonals = [g.terms.coefficients[g.diagonal] for g in scheme.groups]
        self._signs = [s.means(*g.terms.table.bits())[g.diagonal] for s, g in pairs[:size]]
        self._owners = np.array([probe.group for probe in probes], np.int64)
        changes = means[size:] - self._anchor[self._owners]
        self._pulls = np.reshape([probe.levers for probe in probes], (-1, 2)) * np.sign(changes)
        self._wanted = self._by_group(self._pulls * changes)

        gains = np.ones_like(self._noise)
        gains[size:] = abs(self._pulls) * np.reshape(
            [min(p.reach, _MOST_REACH) for p in probes], (-1, 1)
        )
        weighted = np.append(self.variances, (gains**2 * self._noise).sum(axis=1))
        # A group is no sharper at the weights than at the anchor, whatever the plan's state says.
        weighted[:size] = np.maximum(weighted[:size], self._noise[:size].sum(axis=1))
        self.fractions = np.sqrt(weighted) / np.sqrt(weighted).sum()
        survival = np.array([scheme.groups[group].survival for _, group in self.circuits])
        self.variances = weighted / survival

    def tally(self, group: int) -> Tally:
        """A column for each diagonal term without its coefficient, and one for the other part."""
        own = self.scheme.groups[group]
        alone = np.eye(len(own.parts), dtype=np.bool_)[:, own.diagonal]
        return Tally(own, np.column_stack([alone, own.parts[:, 1]]))

    def reading(self, tallies: Sequence[Tally]) -> Reading:
        chosen, size = [tally.selected for tally in tallies], self._size
        groups = [group for _, group in self.circuits]
        pairs = zip(chosen[size:], self._signs, strict=False)
        dampings = [_dampings(moments, signs) for moments, signs in pairs]
        scaled = [own / each for own, each in zip(self._diagonals, dampings, strict=True)]
        terms = [moments.mean[:-1] * scaled[g] for moments, g in zip(chosen, groups, strict=True)]
        shown = np.column_stack([list(map(np.sum, terms)), [each.mean[-1] for each in chosen]])
        energy, by_part, common = self._regressed(shown, np.array([each.count for each in chosen]))

        # The energy's derivatives by each circuit's means carry their covariances over.
        by_mean = [np.append(d[0] * scaled[g], d[1]) for d, g in zip(by_part, groups, strict=True)]
        for group, values, derivative in zip(groups, terms, by_part[:, 0], strict=True):
            by_mean[size + group][:-1] -= derivative * values / dampings[group] / self._signs[group]
        variances = [d @ each.covariance @ d for d, each in zip(by_mean, chosen, strict=True)]

        own = list(zip(tallies, self._diagonals, strict=False))
        raw = self.scheme.constant + sum(t.every.mean @ np.append(c, 1) for t, c in own)
        kept = sum(t.sound.count for t, _ in own) / sum(t.every.count for t, _ in own)
        if len(sizes := abs(np.concatenate(self._diagonals))):
            common[0] *= np.average(np.concatenate(dampings), weights=sizes + 1e-30)
        damping = tuple(np.maximum(common, _LEAST_SLOPE).tolist())
        return Reading(energy, np.maximum(variances, 0), float(raw), kept, damping)

    def _regressed(
        self, shown: np.ndarray, counts: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The energy, its derivatives by `shown`, and the mean slope of each part."""
        size = self._size
        own, anchor, probed = np.split(shown, [size, 2 * size])
        noise = self._noise / counts[size:, None] + self._misfit
        doubt = self._by_group(self._pulls**2 * noise[size:])
        doubt += self._by_group(self._pulls) ** 2 * noise[:size]
        trust = np.divide(self._wanted, doubt, out=np.zeros_like(doubt), where=doubt > 0)
        # Each group's own slope is `evidence / information`, which is that slope's precision.
        evidence = trust * self._by_group(self._pulls * (probed - anchor[self._owners]))
        information = trust * self._wanted
        common_precision = information.sum(axis=0) + _COMMON_SPREAD**-2
        common = (evidence.sum(axis=0) + _COMMON_SPREAD**-2) / common_precision
        precision = information + _OWN_SPREAD**-2
        slopes = np.maximum((evidence + common * _OWN_SPREAD**-2) / precision, _LEAST_SLOPE)
        energy = self.scheme.constant + (self._anchor + (own - anchor) / slopes).sum()

        direct = (anchor - own) / slopes**2 / precision
        by_signal = trust * (direct + direct.sum(axis=0) * _OWN_SPREAD**-2 / common_precision)
        by_probe = by_signal[self._owners] * self._pulls
        derivatives = np.vstack([1 / slopes, -1 / slopes - self._by_group(by_probe), by_probe])
        return float(energy), derivatives, common

    def _by_group(self, values: np.ndarray) -> np.ndarray:
        sums = np.zeros((self._size, 2))
        np.add.at(sums, self._owners, values)
        return sums


def _dampings(anchor: Moments, signs: np.ndarray) -> np.ndarray:
    """Of each diagonal term. The variance takes out the bias that dividing by a mean would have."""
    dampings = np.maximum(anchor.mean[:-1] / signs, _LEAST_SLOPE)
    return dampings + anchor.covariance.diagonal()[:-1] / dampings


def warn_if_faint(reading: Reading) -> None:
    if min(reading.damping) < _FAINT or reading.kept < _FEW_SOUND:
        caution(
            f"The device is too noisy for this circuit: {reading.kept:.0%} of the shots keep the "
            f"symmetries, and they show at most {min(reading.damping):.0%} of a change in the "
            "state. The mitigated energy may be far outside its error bar. Use fewer gates."
        )
