"""Everything that is shown of a replayed plan. Colours and units are as in `charts`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ullage.solving.reports.charts import BarChart, Plot, StackedBars, Track
from ullage.solving.schedules.desk import Placement


@dataclass(frozen=True, kw_only=True)
class Task:
    """A bar of the Gantt chart. The first six fields go into the JSON result."""

    resource: str
    source: str | None = None
    label: str
    start: float
    end: float
    amount: float | None = None

    lane: str
    """The id of the row, usually equipment, in whose lane it is drawn."""
    colour: str = "accent"
    shares: Sequence[tuple[str, float]] = ()
    """For a mixture: (colour, share) pairs, drawn as a band along the bar."""
    style: Literal["solid", "hatched", "faint"] = "solid"
    has_rate: bool = True
    """Whether its amount flows from start to end, unlike a batch's."""
    caption: str = ""
    """The text on the bar, if not the label."""
    note: str = ""
    """More lines for the tooltip."""
    about: tuple[str, ...] = ()
    """The ids of other rows that light it up when selected. A click on it selects the first."""
    lines: tuple[str, ...] = ()
    """The ids of the lines that flow while it runs."""
    placement: Placement | None = None
    """The task of the plan that dragging this bar edits."""
    chain: str = ""
    """The id of a row. While it is selected, a thread joins its bars in order of time."""


@dataclass(frozen=True)
class Flag:
    """A moment marked in a lane, such as an arrival or a due date."""

    lane: str
    time: float
    text: str
    colour: str = "neutral"
    about: tuple[str, ...] = ()


@dataclass(frozen=True)
class Figure:
    """A line of the summary."""

    title: str
    value: float | str
    unit: str = ""


@dataclass(frozen=True)
class Heading:
    key: str
    title: str
    unit: str = ""
    moment: bool = False


START = Heading("start", "Start", "{time}", moment=True)
END = Heading("end", "End", "{time}", moment=True)
AMOUNT = Heading("amount", "Amount", "{amount}")


@dataclass(frozen=True)
class ResultTable:
    """Rows of plain values (text, numbers, lists of text), which go into the JSON result under `name`."""

    name: str
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Mapping[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Report:
    figures: Sequence[Figure] = ()
    """The summary under the objective: its parts first, then whatever else is worth a glance."""
    horizon: float = 0.0
    opening: float = 0.0
    """Where the time axis starts until the user zooms out, if nothing happens for long after time 0."""
    lanes: Sequence[str] = ()
    """The ids of the Gantt chart's lanes, from the top."""
    tasks: Sequence[Task] = ()
    extra_bars: Sequence[Task] = ()
    """Drawn, but not tasks of the plan: set-ups, waiting, a transfer seen from its source."""
    flags: Sequence[Flag] = ()
    flags_mean: str = ""
    """What the legend calls the flags."""
    colour_names: Mapping[str, str] = field(default_factory=dict)
    """What the legend calls the bars' colours, where they are not those of materials."""
    tracks: Sequence[Track] = ()
    charts: Sequence[Plot | BarChart | StackedBars] = ()
    tables: Sequence[ResultTable] = ()
    badges: Mapping[str, str] = field(default_factory=dict)
    """A word or two on the flowsheet for some equipment, by id. The rest fades."""
    used_lines: frozenset[str] = frozenset()
    """Lines that stand out on the flowsheet along with the badges."""
    line_flows: Mapping[str, float] = field(default_factory=dict)
    """The amount through some lines, by id, shown as their width."""
