"""Where material leaves the plant."""

from typing import ClassVar

from ullage.plant.record import Equipment


class Outlet(Equipment):
    noun: ClassVar[str] = "outlet"
    has_outlet: ClassVar[bool] = False
