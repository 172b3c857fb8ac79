"""A header that keeps dense piping readable."""

from typing import ClassVar

from ullage.plant.record import Equipment


class Manifold(Equipment):
    """Joins everything that enters it to everything that leaves it."""

    noun: ClassVar[str] = "manifold"
