"""A limit is kept or named: the warning for those that a study does not use."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from ullage.plant.columns import Column, columns
from ullage.plant.problems import Problem
from ullage.solving.phrases import listed
from ullage.solving.study import Inputs, Study


def unused_limits(
    inputs: Inputs[Study], taking_part: Iterable[str], ignored: Mapping[str, Collection[str]] | None = None
) -> Iterator[Problem]:
    """One warning for each limit or cost that is set on rows that take part, and that the study passes over.

    `taking_part` holds the ids of equipment, lines and modes. A field is passed over if its `studies` leave
    this one out, or if `ignored` lists it for the row, because it means nothing in the row's role.
    """
    chosen, kind = set(taking_part), inputs.study.kind
    unused: dict[tuple[str, str], list[str]] = defaultdict(list)
    for id, row in inputs.plant.rows.items():
        in_role = (ignored or {}).get(id, ())
        for column in columns(type(row)) if id in chosen else ():
            if (column.name in in_role or not column.concerns(kind)) and is_set(
                column, getattr(row, column.name)
            ):
                unused[row.noun, column.title].append(id)
    for (_, title), ids in unused.items():
        owners = listed(map(inputs.name, ids), most=4)
        yield Problem(
            f'This study does not use "{title}" of {owners}, so its plans ignore that.', tuple(ids), "warning"
        )


def is_set(column: Column, value: object) -> bool:
    """Whether it is a limit or a cost that could change a plan."""
    return (
        column.is_limit_or_cost
        and value != column.default
        and not (column.name.startswith("min_") and value == 0)
    )
