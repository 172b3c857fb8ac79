"""The palette entries that mean the same in several studies."""

from ullage.solving.study import PaletteEntry

BERTH = PaletteEntry("Berth", "supplies", "Where vessels unload, one at a time.", (("name", "Berth 1"),))
MANIFOLD = PaletteEntry("Manifold", "manifolds", "Joins every line that enters it to every line that leaves.")
PRODUCT = PaletteEntry(
    "Product", "outlets", "A price, a demand and quality limits.", (("name", "Product 1"),)
)
CONVERSION_UNIT = PaletteEntry(
    "Unit",
    "continuous_units",
    "A reformer, a cracker or any other unit that turns feeds into products.",
    (("name", "Unit 1"), ("planned_as", "conversion")),
)
