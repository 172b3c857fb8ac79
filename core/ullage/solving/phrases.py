"""Lists and counts as they read in a sentence."""

from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 6, word: str = "and") -> str:
    """ "A, B and C", or "A, B and 7 more"."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return f" {word} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str, plural: str = "") -> str:
    """ "1 unit", "2 units"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def one(noun: str) -> str:
    """ "a unit", "an order"."""
    return f"{'an' if noun[:1] in tuple('aeio') else 'a'} {noun}"
