"""Units as the trade spells them, and the same table in any of them."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ullage
from table_cases import example, farm, import_text
from ullage.tables.matching import spellings
from ullage.tables.matching.units import converter, is_unit

BARREL, BTU = 0.158987294928, 1055.05585262


@pytest.mark.parametrize(
    ("value", "given", "wanted", "expected"),
    [
        (1, "kbbl", "m³", 1000 * BARREL),
        (42, "gal", "bbl", 1),
        (1, "Imp gal", "L", 4.54609),
        (1, "kL", "m3", 1),
        (1, "ML", "m3", 1000),
        (1, "'000 bbl", "kbbl", 1),
        (1, "10³ m³", "cubic metres", 1000),
        (1, "thousand barrels", "kbbl", 1),
        (1, "m³ at 15 °C", "L", 1000),
        (1, "MT", "kg", 1000),
        (1, "metric tons", "kt", 0.001),
        (1, "short tons", "lbs", 2000),
        (1, "kilograms", "g", 1000),
        (24, "kbpd", "bbl/hour", 1000),
        (1, "kb/d", "kbbl/day", 1),
        (10, "tph", "kg per day", 240_000),
        (1, "gpm", "bbl/h", 60 / 42),
        (1, "kg m-3", "g/L", 1),
        (500, "ppmw", "% wt", 0.05),
        (1, "%m/m", "ppm", 10_000),
        (7, "vol%", "", 0.07),
        (0, "barg", "bar", 1.01325),
        (0, "psig", "kPa", 101.325),
        (1, "bar(a)", "MPA", 0.1),
        (1, "mPa·s", "cP", 1),
        (212, "oF", "℃", 100),
        (32, "degrees Fahrenheit", "°C", 0),
        (20, "deg C", "K", 293.15),
        (3600, "kcal/h/°C", "kW/K", 4.1868),
        (1, "MMBtu/hr-F", "kW/°C", 1000 * BTU * 1.8 / 3600),
        (1, "kBtu/(h·°F)", "kW/K", 0.52752792631),
        (1, "MW", "kw", 1000),
        (2, "USD/bbl", "k$/kbbl", 2),
        (1, "$/Btu/h", "$/kW", 3600e3 / BTU),
        (2, "drums/h", "drum/day", 48),
        (2, "ton/h", "ton/day", 48),
    ],
)
def test_units_convert(value, given, wanted, expected):
    assert (converter(given, wanted, is_level=True) or float)(value) == pytest.approx(expected)


def test_a_difference_of_temperatures_has_no_zero():
    assert converter("°F", "K")(18) == 10


@pytest.mark.parametrize(
    ("given", "wanted"),
    [("t", "m³"), ("€", "$"), ("vol%", "% wt"), ("cP", "cSt"), ("°API", "t/m³"), ("cSt @ 40°C", "cSt at 100 °C"),
     ("Mbbl", "t"), ("0", "t"), ("((", "t"), ("kdegC", "K"), ("t" * 500, "t")],
)  # fmt: skip
def test_what_cannot_be_converted(given, wanted):
    with pytest.raises(ullage.UllageError, match="cannot be converted"):
        converter(given, wanted)


@pytest.mark.parametrize(
    ("given", "wanted", "word", "meant", "factor"),
    [("Mbbl", "bbl", "mbbl", "kbbl", 1000), ("MBPD", "bbl/day", "mbbl", "MMbbl", 1e6),
     ("tons/h", "kg/h", "tons", "short ton", 907.18474), ("kg", "ton", "ton", "tonne", 0.001)],
)  # fmt: skip
def test_a_spelling_with_two_meanings_is_asked_about(given, wanted, word, meant, factor):
    with pytest.raises(ullage.UllageError, match=f"can mean .*{meant}"):
        converter(given, wanted)
    assert converter(given, wanted, meanings={word: meant})(1) == pytest.approx(factor)


def test_pint_knows_every_meaning():
    meanings = [each for several in spellings.TWO_MEANINGS.values() for each in several]
    assert [word for word in (*spellings.WORDS, *spellings.GAUGE, *meanings) if not is_unit(word)] == ["000"]


# The sizes are written out here, so that they check pint's and the spellings'. None is a unit to refuse.
VOLUMES = {"m3": 1, "m³": 1, "kL": 1, "litres": 1e-3, "bbl": BARREL, "kbbl": 1e3 * BARREL, "MMbbl": 1e6 * BARREL,
           "gal": BARREL / 42, "ft3": 0.3048**3, "Mbbl": None, "t": None, "drums": None}  # fmt: skip
TIMES = {"h": 1 / 24, "hours": 1 / 24, "d": 1, "min": 1 / 1440, "weeks": 7, "kg": None}
SCALES = {"°C": (1, 273.15), "oC": (1, 273.15), "K": (1, 0), "degF": (5 / 9, 459.67 * 5 / 9), "bar": None}
HEAT_RATES = {"kW/K": 1, "MW/°C": 1000, "kcal/h/°C": 4.1868 / 3600, "Btu/h·°F": BTU * 1.8 / 3.6e6, "kW": None}
SHARES = {"wt%": 1, "% wt": 1, "%": 1, "ppmw": 1e-4, "mg/kg": 1e-4, "vol%": None}
HEADINGS = [
    "{} ({})",
    "{} [{}]",
    "{}, {}",
    "{} in {}",
    "{} {}",
    "{}\n({})",
    "below",
    "above",
    "cell",
    "beside",
]
DATES = ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M",
         "%d-%b-%y %H:%M", "%a %d %B %Y, %H:%M", "%Y%m%d%H%M", "%y-%m-%d %H:%M", "%d %b %H:%M",
         "serial", "split"]  # fmt: skip
START = datetime(2027, 3, 1, 6)


def _figures(draw, title, values, sizes, decimal):
    """Columns, each from the row above the headings down; and whether an import must refuse them."""
    unit = draw(st.sampled_from(list(sizes)))
    # An unknown word that merely follows a heading makes it another heading, which is left out with a note.
    form = draw(st.sampled_from(HEADINGS[:2] + HEADINGS[5:7] if unit == "drums" else HEADINGS))
    size, zero = sizes[unit] if isinstance(sizes[unit], tuple) else (sizes[unit] or 1, 0)
    cells = [f"{(value - zero) / size:.12g}".replace(".", decimal) for value in values]
    title = draw(st.sampled_from([str, str.upper, str.lower]))(title)
    columns = {
        "below": [["", title, unit, *cells]],
        "above": [[f"({unit})", title, "", *cells]],
        "cell": [["", title, "", *(f"{cell} {unit}" for cell in cells)]],
        "beside": [["", title, "", *cells], ["", f"{title} unit", "", *[unit] * len(cells)]],
    }
    return columns.get(form) or [["", form.format(title, unit), "", *cells]], sizes[unit] is None


def _dates(draw, title, days):
    style, dates = draw(st.sampled_from(DATES)), [START + timedelta(days=day) for day in days]
    if style == "split":
        parts = (("date", "%d %b %Y"), ("time", "%H:%M"))
        return [
            ["", f"{title} {word}", "", *(f"{date:{form}}" for date in dates)] for word, form in parts
        ], False
    serials = [str((date - datetime(1899, 12, 30)) / timedelta(days=1)) for date in dates]
    return [
        ["", title, "", *(serials if style == "serial" else (f"{date:{style}}" for date in dates))]
    ], False


@settings(max_examples=200)
@given(st.data(), st.sampled_from(["tanks", "streams", "cargoes"]), st.sampled_from(".,"))
def test_a_table_in_any_form_gives_the_same_project_or_is_refused(data, table, decimal):
    def numbers(least, most):
        return [
            each / 4 for each in data.draw(st.lists(st.integers(4 * least, 4 * most), min_size=2, max_size=2))
        ]

    if table == "tanks":
        project, names = farm(), ["T1", "T2"]
        fields = [("Capacity", numbers(500, 9000), VOLUMES), ("Min level", numbers(1, 20), VOLUMES),
                  ("Settling time", numbers(1, 3), TIMES), ("Max Sulphur", numbers(1, 4), SHARES)]  # fmt: skip
    elif table == "streams":
        project, names = example("heat-10sp1"), ["H1", "H2"]
        fields = [
            ("Supply temperature", numbers(450, 600), SCALES),
            ("Heat capacity flow", numbers(1, 50), HEAT_RATES),
        ]
    else:
        project, names = example("crude-1"), ["Vessel 1", "Vessel 2"]
        fields = [("Arrival", numbers(0, 15), None), ("Laytime", numbers(1, 3), TIMES)]
    plain = [["", "Name", "", *names], *(["", title, "", *map(str, values)] for title, values, _ in fields)]
    written = [
        _figures(data.draw, title, values, sizes, decimal) if sizes else _dates(data.draw, title, values)
        for title, values, sizes in data.draw(st.permutations(fields))
    ]
    # A unit above one column also heads those to its right that have none, and here each has its own.
    other = [plain[0], *(column for columns, _ in written for column in columns)]

    def imported(columns):
        text = "\n".join(";".join(f'"{cell}"' for cell in row) for row in zip(*columns, strict=True))
        after = import_text(project, text, table=table, update=True, start=START).project
        rows = [row for row in after.rows.values() if getattr(row, "name", "") in names]
        values = [value for row in rows for _, value in row]
        return [each for value in values for each in (value.values() if isinstance(value, dict) else [value])]

    expected = imported(plain)
    try:
        found = imported(other)
    except ullage.UllageError as error:
        assert any(is_wrong for _, is_wrong in written) or "nothing else in the table tells" in str(error)
    else:
        assert not any(is_wrong for _, is_wrong in written)
        assert found == [pytest.approx(each, rel=1e-8) if type(each) is float else each for each in expected]
