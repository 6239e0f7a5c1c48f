"""An energy from a noisy device: shots that break a symmetry go, and calibration mends the rest.

Noise shifts what a group shows, and damps every change in it: one way for its diagonal terms, and
another for the rest. For each of these two parts,

    energy = known at the anchor + (shown at the weights − shown at the anchor) / slope,

where the slope is what the probes show over what they should. This is Clifford data regression
(Czarnik et al.), with a line for each part.
"""

from collections.abc import Sequence

import numpy as np

from chemsynth.core.cautions import caution
from chemsynth.estimation.calibration import calibration
from chemsynth.estimation.experiments import Experiment, Reading, plain_reading
from chemsynth.estimation.scheme import Scheme
from chemsynth.estimation.tallies import Tally

# How far the slopes' mean is expected to lie from 1, and one group's slope from that mean. These
# decide only where the probes have too few shots to tell.
_COMMON_SPREAD, _OWN_SPREAD = 0.5, 0.05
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
        self._anchor = means[:size]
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

    def reading(self, tallies: Sequence[Tally]) -> Reading:
        chosen, size = [tally.selected for tally in tallies], self._size
        shown = np.array([moments.mean for moments in chosen])
        own, anchor, probed = shown[:size], shown[size : 2 * size], shown[2 * size :]
        noise = self._noise / np.array([moments.count for moments in chosen[size:]])[:, None]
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

        # The energy's derivative by each circuit's means carries their covariances over.
        direct = (anchor - own) / slopes**2 / precision
        by_signal = trust * (direct + direct.sum(axis=0) * _OWN_SPREAD**-2 / common_precision)
        by_probe = by_signal[self._owners] * self._pulls
        derivatives = np.vstack([1 / slopes, -1 / slopes - self._by_group(by_probe), by_probe])
        variances = np.array(
            [d @ m.covariance @ d for d, m in zip(derivatives, chosen, strict=True)]
        )
        kept = sum(t.sound.count for t in tallies[:size]) / sum(
            t.every.count for t in tallies[:size]
        )
        raw = plain_reading(self.scheme, tallies[:size]).energy
        damping = tuple(np.maximum(common, _LEAST_SLOPE).tolist())
        return Reading(float(energy), np.maximum(variances, 0), raw, kept, damping)

    def _by_group(self, values: np.ndarray) -> np.ndarray:
        sums = np.zeros((self._size, 2))
        np.add.at(sums, self._owners, values)
        return sums


def warn_if_faint(reading: Reading) -> None:
    if min(reading.damping) < _FAINT or reading.kept < _FEW_SOUND:
        caution(
            f"The device is too noisy for this circuit: {reading.kept:.0%} of the shots keep the "
            f"symmetries, and they show at most {min(reading.damping):.0%} of a change in the "
            "state. The mitigated energy may be far outside its error bar. Use fewer gates."
        )
