from importlib import import_module
from pkgutil import iter_modules

from ullage.studies import KIND_NAMES
from ullage_gui.features import studies


def test_every_study_s_own_parts_are_reached():
    for module in iter_modules(studies.__path__):
        assert module.name in KIND_NAMES
        assert studies.study_parts(module.name) is import_module(f"{studies.__name__}.{module.name}").PARTS
