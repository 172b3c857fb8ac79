"""What only one kind of study has in the window: a module or a folder for each, with its `PARTS`."""

from ullage_gui.base.tabs import StudyParts


def study_parts(kind: str) -> StudyParts:
    """They are imported only once a study of their kind is on show."""
    match kind:
        case "allocation":
            from ullage_gui.features.studies.allocation import PARTS
        case "batch":
            from ullage_gui.features.studies.batch import PARTS
        case "cascade":
            from ullage_gui.features.studies.cascade import PARTS
        case "crude":
            from ullage_gui.features.studies.crude import PARTS
        case "heat":
            from ullage_gui.features.studies.heat import PARTS
        case "modes":
            from ullage_gui.features.studies.modes import PARTS
        case "planning":
            from ullage_gui.features.studies.planning import PARTS
        case "production":
            from ullage_gui.features.studies.production import PARTS
        case "refinery":
            from ullage_gui.features.studies.refinery import PARTS
        case _:
            return StudyParts()
    return PARTS
