"""What a search values, in units of about one gate.

The settings were found by an evolution strategy on lists that `adapt` chose. No setting is best for
every list, so several searches with scattered settings beat one wide search.
"""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace

import numpy as np

from chemsynth.uccsd.lists.frames import AXIS, MOST_ROWS, Task
from chemsynth.uccsd.lists.reach import COMPLETE, Reach
from chemsynth.uccsd.lists.values import GRADES, PATIENCE, WHOLE, Values

# Scores are whole numbers, in which a gate is worth `WHOLE` times this.
_UNIT = 1024
# Rows differ this much in scale, so that equal scores mean equal states.
_JITTER = 0.03


@dataclass(frozen=True)
class Taste:
    """A row that needs `g` gates and waits for `w` axes adds, for each of its terms,
    `weight · (bend · log(1 + g/bend) − offset) / (1 + w/span)`. The near term's divisor is squared.

    Attributes:
        reward, step_reward: Doing an axis, and doing all those of a step.
        share: The `n` axes of a step each count `n^-share`.
        lead: An item counts less by this share for each place that it lies ahead.
        held: An axis that is held counts as if it waited for this many.
        finish: What a proposal gains by taking a ready axis onto one wire.
        known_*: The term of a stabilizer; `known_floor` is a weight that does not fall.
        image: The weight of the images, which stand for the items out of view.
        letter, letter_span, known_letter: Each letter of a row. Without them a search on a graph
            would fill every gap in every row.
        focus, urge: Each gate that the focus needs costs `focus + urge · stall²`.
        envy: How far states compete with those that have fewer axes left.
        slack: See `Values`.
        haste: Each layer of each wire, if depth is the objective.
    """

    reward: float
    step_reward: float
    share: float
    lead: float
    held: float
    finish: float
    near_weight: float
    near_bend: float
    near_span: float
    near_offset: float
    far_weight: float
    far_bend: float
    far_span: float
    far_offset: float
    known_weight: float
    known_bend: float
    known_span: float
    known_floor: float
    image: float
    letter: float
    letter_span: float
    known_letter: float
    focus: float
    urge: float
    envy: float
    slack: float
    haste: float = 0.0

    def varied(self, rng: np.random.Generator, spread: float) -> Taste:
        """Each setting times a log-normal factor."""
        settings = np.array(astuple(self))
        return Taste(*settings * np.exp(rng.normal(0, spread, len(settings))))

    def weighed(self, task: Task, rng: np.random.Generator) -> Task:
        """The task with its rows' rewards and scales, where `scale` held the size of each step."""
        rows, sizes = task.rows.copy(), np.maximum(task.rows["scale"], 1)
        rewards = (rows["role"] == AXIS) * (self.reward + self.step_reward / sizes)
        scales = sizes ** -min(self.share, 1) * rng.uniform(1 - _JITTER, 1 + _JITTER, len(rows))
        rows["reward"], rows["scale"] = (
            WHOLE * _UNIT * rewards,
            WHOLE * scales * (rows["scale"] > 0),
        )
        return task._replace(rows=rows)

    def values(self, wires: int) -> Values:
        gates, waits = np.maximum(np.arange(2 * wires + 2) - 1, 0), np.arange(GRADES)[:, None]

        def term(weight: float, bend: float, span: float, offset: float = 0.0) -> np.ndarray:
            return weight * (bend * np.log1p(gates / bend) - offset) / (1 + waits / span)

        def whole(amounts: np.ndarray, unit: int = _UNIT) -> np.ndarray:
            return np.rint(unit * amounts).astype(np.int64)

        near = term(self.near_weight, self.near_bend, self.near_span, self.near_offset)
        far = term(self.far_weight, self.far_bend, self.far_span, self.far_offset)
        axes = near / (1 + waits / self.near_span) + far
        axes[0, 1] -= self.finish
        known = term(self.known_weight, self.known_bend, self.known_span)
        known += term(self.known_floor, self.known_bend, np.inf)
        held, gate = np.full(GRADES, min(max(round(self.held), 1), GRADES - 1)), WHOLE * _UNIT
        letters = self.letter / (1 + waits[:, 0] / self.letter_span)
        fixed = np.repeat([self.known_letter, self.image / 2 * (self.letter > 0)], GRADES)
        return Values(
            whole(np.vstack([axes, axes[held], known, term(self.image, self.far_bend, np.inf)])),
            whole(np.concatenate([letters, letters[held], fixed])),
            whole(np.exp(-self.lead * np.arange(MOST_ROWS)), WHOLE),
            whole(self.focus + self.urge * np.arange(PATIENCE + 1) ** 2, gate),
            by_depth=round(gate * self.haste),
            deepest=round(gate * self.haste * wires / 4),
            slack=round(self.slack),
            envy=min(float(self.envy), 1.0),
        )


# fmt: off
_COMPLETE = Taste(
    reward=3.5, step_reward=1.15, share=0.13, lead=0.009, held=3, finish=0.4,
    near_weight=0.5, near_bend=1.7, near_span=2.3, near_offset=2.2,
    far_weight=0.27, far_bend=4.5, far_span=13, far_offset=0.6,
    known_weight=1.9, known_bend=1.4, known_span=1.8, known_floor=0.25, image=0.13,
    letter=0, letter_span=1, known_letter=0, focus=0.2, urge=0.02, envy=0.15, slack=6,
)
_GRAPH = Taste(
    reward=3.7, step_reward=0.6, share=0.05, lead=0.01, held=9, finish=0.55,
    near_weight=0.6, near_bend=13, near_span=1.3, near_offset=4.3,
    far_weight=0.6, far_bend=20, far_span=3.2, far_offset=0.8,
    known_weight=0.7, known_bend=6.5, known_span=1.1, known_floor=0.33, image=0.085,
    letter=0.07, letter_span=9, known_letter=0.04, focus=0.13, urge=0.012, envy=0.04, slack=8,
)
# fmt: on
_HASTE = 0.1


def taste_for(reach: Reach, objective: str) -> Taste:
    taste = _COMPLETE if reach.shape == COMPLETE else _GRAPH
    return replace(taste, haste=_HASTE * (objective == "depth"))
