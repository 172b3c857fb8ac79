"""Each tank's life as alternate spells of filling and sending, with its blend in each."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ullage.studies.crude.problem.site import Kind, Step
from ullage.studies.crude.search.stage import Stage, blend


@dataclass(slots=True, eq=False)
class Spell:
    tank: int
    filling: bool
    before: "Spell | None"
    level: float
    """At its end, held within the tank's limits."""
    traits: tuple[float, ...]
    certain: bool
    """Its blend is the same whatever the amounts."""
    moved: float = 0.0
    beyond: float = 0.0
    """The amount that had to be spilled or made up to hold the level."""
    legs: list[tuple[int, int]] = field(default_factory=list)
    """The position of each step, and the tank's place among its sources."""
    feeds: bool = False
    after: "Spell | None" = None

    def share(self, amount: float) -> float:
        """The part of the tank's content that an amount sent in this spell takes."""
        content = self.level + self.moved
        return amount / content if content > 0 else 1.0 / len(self.legs)


@dataclass(slots=True)
class Spells:
    all: list[Spell]
    last: list[Spell | None]
    origins: list[tuple[Spell, ...]]
    """For each step, the spells of the tanks that it draws on."""


def trace(stage: Stage, steps: Sequence[Step]) -> Spells:
    site = stage.site
    spells = Spells([], [None] * len(site.tanks), [])

    def current(tank: int, filling: bool) -> Spell:
        last = spells.last[tank]
        if last is not None and last.filling == filling:
            return last
        if last is None:
            spell = Spell(tank, filling, None, stage.levels[tank], stage.traits[tank], True)
        else:
            last.after = spell = Spell(tank, filling, last, last.level, last.traits, last.certain)
        spells.last[tank] = spell
        spells.all.append(spell)
        return spell

    for position, (kind, sources, target, _, _, amounts, _) in enumerate(steps):
        origins = () if kind is Kind.UNLOADING else tuple([current(tank, False) for tank in sources])
        spells.origins.append(origins)
        for place, origin in enumerate(origins):
            left = origin.level - amounts[place]
            origin.level = max(left, site.tanks[origin.tank].level.low)
            origin.beyond += origin.level - left
            origin.moved += amounts[place]
            origin.legs.append((position, place))
            origin.feeds = origin.feeds or kind is Kind.FEED
        if kind is not Kind.FEED:
            spell = current(target, True)
            arriving = origins[0].traits if origins else site.parcel_traits[sources[0]]
            spell.certain = spell.certain and arriving == spell.traits and (not origins or origins[0].certain)
            spell.traits = blend(spell.traits, spell.level, arriving, amounts[0])
            reached = spell.level + amounts[0]
            spell.level = min(reached, site.tanks[target].level.high)
            spell.beyond += reached - spell.level
            spell.moved += amounts[0]
            spell.legs.append((position, 0))
    return spells
