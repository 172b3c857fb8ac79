"""Which tables the chosen study reads."""

from ullage.plant.columns import tables
from ullage.plant.plant import Plant
from ullage.project.project import TableAddress
from ullage.solving.desk import ScheduledStudy
from ullage_gui.document import Document


def study_tables(document: Document) -> list[TableAddress]:
    """The study's own tables, then the plant's. With no study, every table of the plant that has rows."""
    study, kind = document.study, document.kind
    if study is None or kind is None:
        return [TableAddress(name) for name in tables(Plant) if getattr(document.project.plant, name)]
    own = [TableAddress(name, study.id) for name in tables(type(study))]
    shared = [TableAddress(name) for name in kind.plant_tables]
    # Where one table is the whole plant, it is where the work starts.
    ordered = shared + own if len(shared) == 1 else own + shared
    return sorted(ordered, key=lambda address: address.name in tables(ScheduledStudy))
