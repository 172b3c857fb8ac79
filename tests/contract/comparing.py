"""What counts as breaking a promise.

A promise is a place, such as "solve/--seed" or "plant/tanks/capacity", with some facts about it.
"""

import operator
from collections.abc import Iterator
from typing import Any

Promises = dict[str, dict[str, Any]]


def _accepts_as_much(old: list[str], new: list[str]) -> bool:
    """A fixed value is written with its type, as "str=auto". The bare type covers it."""
    wider = {*new, *(["int"] if "float" in new else [])}
    return "any" in wider or all(each in wider or each.partition("=")[0] in wider for each in old)


_STILL_HOLDS = {
    "accepts": _accepts_as_much,
    "gives": lambda old, new: _accepts_as_much(new, old),
    "given as": lambda old, new: set(old) <= set(new),
    "refers to": lambda old, new: set(old) <= set(new),
    # A limit is [number, whether the number itself is refused].
    "lowest": lambda old, new: tuple(new) <= tuple(old),
    "highest": lambda old, new: (new[0], not new[1]) >= (old[0], not old[1]),
}
_RESTRICTIONS = ("required", "accepts", "lowest", "highest", "pattern")
"""These may be dropped, but not brought in. Any other fact may be brought in, but not dropped."""


def broken_promises(old: Promises, new: Promises) -> Iterator[str]:
    for place in old:
        if place not in new:
            yield f"{place}: removed or renamed"
            continue
        was, now = old[place], new[place]
        for fact in sorted(was.keys() | now.keys()):
            if fact in was and fact in now:
                holds = _STILL_HOLDS.get(fact, operator.eq)(was[fact], now[fact])
            else:
                holds = (fact in was) == (fact in _RESTRICTIONS)
            if not holds:
                yield f"{place}: {fact} was {was.get(fact, 'not set')}, is {now.get(fact, 'not set')}"
    for place, now in new.items():
        if place not in old and "required" in now and place.rpartition("/")[0] in old:
            yield f"{place}: new and required"
