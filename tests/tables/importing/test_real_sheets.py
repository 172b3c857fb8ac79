"""Sheets of the kinds that engineers save, each of which the first release misread or refused."""

from datetime import datetime

import pytest

import ullage
from table_cases import example, farm, held, import_text, named
from ullage.tables.api import export_workbook
from ullage.tables.importing import import_sheets
from ullage.tables.reading.delimited import parse_delimited
from ullage.tables.reading.files import read_sheets

MARCH = datetime(2027, 3, 1)


def updated(name, text, **choices):
    imported = import_text(example(name), text, update=True, **choices)
    return imported.project, "\n".join(imported.notes)


def into_empty(text, **choices):
    imported = import_text(ullage.Project(), text, **choices)
    return imported.project, "\n".join(imported.notes)


def quality(project, material):
    return {project.name(id): value for id, value in named(project, material).properties.items()}


def streams(project, *fields):
    return [tuple(getattr(each, name) for name in fields) for each in project.plant.streams]


def outages(text):
    imported = import_text(example("batch-paint"), text, table="outages")
    date = imported.project.measures.date
    spans = [(date(each.start), date(each.end)) for each in imported.project.study().outages]
    return [tuple(f"{each:%d %H:%M}" for each in span) for span in spans], "\n".join(imported.notes)


@pytest.mark.parametrize("cell", ["$45.00", "45 $", "$ 45", "€45", "45 USD", "$45/bbl", "0.045 k$/bbl"])
def test_a_price_keeps_its_size_whatever_its_sign(cell):
    project, _ = updated("planning-blending", f"Name,Cost\nAlkylate,{cell}", table="materials")
    assert named(project, "Alkylate").cost == 45


@pytest.mark.parametrize(
    "heading", ["Gauged (gal)", "gauged_gal", "Gallons in tank", "Dip in gal", "Dip [gal] 6am"]
)
def test_a_column_matched_by_hand_keeps_its_unit(heading):
    columns = {"": {heading: "Opening stock"}}
    project, notes = updated("crude-1", f"Tank,{heading}\nStorage 1,840", table="tanks", columns=columns)
    assert held(project, "Storage 1") == {"A": 0.02}
    assert "Converted Opening stock from US " in notes


@pytest.mark.parametrize(
    ("unit", "said"), [("mm", "cannot be converted"), ("Mbbl", "can mean"), ("drums", "not a unit")]
)
def test_a_column_matched_by_hand_is_refused_for_its_unit(unit, said):
    with pytest.raises(ullage.UllageError, match=said):
        updated(
            "crude-1", f"Tank,Gauged ({unit})\nStorage 1,840", table="tanks", columns={"": {"B": "Level"}}
        )


@pytest.mark.parametrize(("heading", "ppm"), [("S (wt%)", 3000), ("S %", 3000), ("S", 0.3), ("S ppmw", 0.3)])
def test_a_share_matched_by_hand(heading, ppm):
    columns = {"": {heading: "sulphur"}}
    project, _ = updated(
        "planning-blending", f"Name,{heading}\nButane,0.3", table="materials", columns=columns
    )
    assert quality(project, "Butane")["sulphur"] == ppm


@pytest.mark.parametrize("units", [",°F,°F,$/MBtu", "UoM,oF,deg F,", "-,[°F],(°F),per drum"])
def test_one_odd_cell_does_not_void_a_row_of_units(units):
    project, _ = updated("heat-10sp1", f"Stream,Ts,Tt,Price\n{units}\nH1,338,140,", table="streams")
    assert streams(project, "supply_temperature", "target_temperature")[0] == (443.15, 333.15)


def test_an_unknown_unit_in_a_row_of_units_is_named():
    with pytest.raises(ullage.UllageError, match='"drums" is not a unit that Ullage knows'):
        import_text(farm(), "Name,Capacity\n,drums\nT1,5", update=True)


@pytest.mark.parametrize(("unit", "value"), [("wt%", 2), ("%", 2), ("ppm", 20000), ("g/kg", 20)])
def test_a_property_with_no_unit_holds_fractions(unit, value):
    project, _ = updated("crude-1", f"Name,sulphur ({unit})\nA,{value}", table="materials")
    assert quality(project, "A") == {"sulphur": 0.02}


def test_a_mass_is_no_tardiness_weight():
    with pytest.raises(ullage.UllageError, match="Weight: kg cannot be converted to a plain number"):
        updated("batch-paint", "Order,Weight (kg),Due\nCeiling white,12000,2027-03-02 10:00", table="orders")


@pytest.mark.parametrize(
    ("heading", "cell", "period"),
    [("Period", "2027-03-03", 1), ("Period", "2027-04-01", 2), ("Month", "May-27", 3), ("Day", "31", 2),
     ("Period", "2", 2), ("Month", "2", 2)],
)  # fmt: skip
def test_a_date_falls_in_the_studys_own_period(heading, cell, period):
    text = f"Equipment,{heading},Price\nPremium,{cell},120"
    project = import_text(example("planning-blending"), text, table="terms", start=MARCH).project
    assert [each.period for each in project.study().terms] == [period]


@pytest.mark.parametrize(
    ("cell", "hour"), [("20270303", 0), ("20270303T0800", 8), ("202703030800", 8), ("3-Mar", 0)]
)
def test_a_compact_date(cell, hour):
    project, _ = updated("batch-paint", f"Name,Due\nCeiling white,{cell}", table="orders")
    assert project.measures.date(named(project, "Ceiling white").due) == datetime(2027, 3, 3, hour)


def test_a_time_far_beyond_the_horizon_gets_a_warning():
    assert "Check Due in row 2: it is far" in updated("batch-paint", "Name,Due\nCeiling white,270303")[1]
    assert "Check Arrival in row 2" in updated("crude-1", "Name,Arrival\nVessel 1,96")[1]


@pytest.mark.parametrize(
    ("text", "span"),
    [
        ("Start,End\nDisperser 1,08:00,12:00", ("01 08:00", "01 12:00")),
        ("From,To\nDisperser 1,10 PM,2:00 AM", ("01 22:00", "02 02:00")),
        ("Start,End\nDisperser 1,2027-03-03 08:00,12:00", ("03 08:00", "03 12:00")),
        ("Date,Start,End\nDisperser 1,2027-03-04,22:00,06:00", ("04 22:00", "05 06:00")),
        (
            "Start date,Start time,End date,End time\nDisperser 1,3 Mar 2027,8:00,5 Mar 2027,9:30",
            ("03 08:00", "05 09:30"),
        ),
        ("Start,End\nDisperser 1,2027-03-02,2027-03-02", ("02 00:00", "03 00:00")),
        ("Start,End\nDisperser 1,2027-03-01,2027-03-01", ("01 06:00", "02 00:00")),
        ("Date,From,To\nDisperser 1,2027-03-04,0800,1230", ("04 08:00", "04 12:30")),
        (
            "Date,From,To\nDisperser 1,2027-03-04,,\nDisperser 2,2027-03-04,8:00,9:00",
            ("04 00:00", "05 00:00"),
        ),
        ("Date,From,To\nDisperser 1,04.03.2027,8.00,12.30", ("04 08:00", "04 12:30")),
        ("Date,Start,Hours\nDisperser 1,2027-03-04,8,4", ("04 08:00", "04 12:00")),
        ("Start date,Start hour,End\nDisperser 1,2027-03-04,8,2027-03-05 09:00", ("04 08:00", "05 09:00")),
        ("Start,End,Date raised\nDisperser 1,8,12,2027-03-04", ("01 14:00", "01 18:00")),
        ("Date,Time\nDisperser 1,2027-03-04,08:00-12:00", ("04 08:00", "04 12:00")),
        ("Start,Hours\nDisperser 1,2027-03-04,10 pm to 2 am", ("04 22:00", "05 02:00")),
        ("Start,Hours,Shift\nDisperser 1,2027-03-04 08:00,2,06:00-14:00", ("04 08:00", "04 10:00")),
        ("Date,Day,Start,End\nDisperser 1,46450,Thu,08:00,12:00", ("04 08:00", "04 12:00")),
        ("When,Start,End\nDisperser 1,2027-03-04,08:00,12:00", ("04 08:00", "04 12:00")),
        ("Date raised,Start,End\nDisperser 1,2027-03-05,2027-03-04 08:00,12:00", ("04 08:00", "04 12:00")),
        ("Start,Downtime (min)\nDisperser 1,2027-03-04 08:00,120", ("04 08:00", "04 10:00")),
        ("Start,Hours\nDisperser 1,2027-03-04 08:00,1:30", ("04 08:00", "04 09:30")),
        ("Start,Duration (min)\nDisperser 1,2027-03-04 08:00,90", ("04 08:00", "04 09:30")),
        ("Date\nDisperser 1,2027-03-04", ("04 00:00", "05 00:00")),
        ("First day,Last day\nDisperser 1,2027-03-02,2027-03-04", ("02 00:00", "05 00:00")),
        ("Start,End\nDisperser 1,8:00,30:00\nDisperser 2,26:00,30:00", ("01 14:00", "02 12:00")),
    ],
)
def test_an_outage_is_read_as_a_calendar_would_have_it(text, span):
    assert outages(f"Equipment,{text}")[0][0] == span


def test_what_is_doubtful_in_an_outage_is_said():
    assert "so it has no length" in outages("Equipment,Start,End\nDisperser 1,5,5")[1]
    assert "the start of that day" in outages("Equipment,Start,End\nDisperser 1,2027-03-02,2027-03-04")[1]
    with pytest.raises(ullage.UllageError, match="2027-02-02 is before the project's start"):
        outages("Equipment,Start,End\nDisperser 1,2027-02-02,2027-03-04")
    with pytest.raises(ullage.UllageError, match="9999-12-31 is no real date"):
        outages("Equipment,Date\nDisperser 1,9999-12-31")
    with pytest.raises(ullage.UllageError, match="a time of day, but not the day"):
        updated("batch-paint", "Name,Due\nJet black,14:00")


@pytest.mark.parametrize("cell", ["12.5", "12.50", "0.5"])
def test_a_number_beside_a_date_does_not_count_from_the_projects_start(cell):
    with pytest.raises(ullage.UllageError, match="End has its date in another column"):
        outages(f"Equipment,Date,From,To\nDisperser 1,2027-03-04,0,{cell}")


@pytest.mark.parametrize(
    ("day", "said"), [("TBC", '"TBC" is not a date'), ("2", '"2" is not a date'), ("", "its date is empty")]
)
@pytest.mark.parametrize("times", ["08:00,12:00", "8,12"])
def test_a_time_of_day_is_refused_if_its_date_is_not_one(day, said, times):
    with pytest.raises(ullage.UllageError, match=f"row 3.*{said}"):
        outages(f"Equipment,Date,Start,End\nCan filler,2027-03-04,{times}\nCan filler,{day},{times}")


@pytest.mark.parametrize(("heading", "cell", "hour"), [("Day", 2, 48), ("Week", 1, 168), ("Day", 46448, 24)])
def test_a_number_under_day_is_no_number_of_hours(heading, cell, hour):
    text = f"Product,{heading},Amount\nResin,{cell},3"
    project = import_text(example("production-week"), text, table="shipments").project
    assert [each.time for each in project.study().shipments] == [hour]


def test_the_date_of_a_list_does_not_make_its_days_hours():
    project, _ = updated("crude-1", "Date,Vessel,Arrival\n2027-03-01,Vessel 2,3", start=MARCH)
    assert named(project, "Vessel 2").arrival == 3


def test_another_time_beside_a_date_is_not_its_time_of_day():
    project, _ = updated("batch-paint", "Name,Due,Lead time\nJet black,2027-03-02 10:00,4:00")
    assert named(project, "Jet black").due == 28


def test_a_batch_that_is_under_way_began_before_the_start():
    text = "Unit,Task,Start,End,Amount\nPremixer 1,Premix 1,22:00,01:30,12"
    (state,) = import_text(example("production-week"), text, table="unit_states").project.study().unit_states
    assert (state.start, state.end) == (-2, 1.5)


@pytest.mark.parametrize(
    ("text", "field"),
    [("Line,Start,End\nCan filler,1,2", "Equipment"), ("Equipment,Start,Fixed\nCan filler,1,2", "End")],
)
def test_an_outage_needs_its_equipment_and_its_end(text, field):
    with pytest.raises(ullage.UllageError, match=f'No column gives "{field}", which an outage needs'):
        outages(text)


@pytest.mark.parametrize("table", ["", "shipments"])
def test_headings_that_suit_another_studys_shipments_do_not_add_that_study(table):
    with pytest.raises(ullage.UllageError, match='No column gives "Tank"'):
        import_text(example("modes-small"), "Product,Due,Amount,Price\nBitumen 1,4,3,9", table=table)


def test_outages_go_to_the_study_that_another_sheet_brings():
    texts = {"Outages": "Equipment,Start,End\nR1,1,2", "Batch units": "Name\nR1", "Orders": "Name,R1\nA,3"}
    sheets = [parse_delimited(text, name) for name, text in texts.items()]
    (study,) = import_sheets(ullage.Project(), sheets).project.studies
    assert (study.kind, len(study.outages)) == ("batch", 1)


@pytest.mark.parametrize(
    ("table", "text", "row"),
    [
        (
            "shipments",
            "Product,Qty (kg),Ship date,Unit price ($/kg)\nResin,500,2027-03-02,1.3",
            ("Resin", 24, 0.5, 1300),
        ),
        ("deliveries", "Tank,ETA,Quantity\nSolvent,2027-03-02 08:00,25", ("Solvent", 32, 25)),
        (
            "unit_tasks",
            "Equipment,Task,Min,Max,Batch time (min)\nReactor 1,Premix 1,8,16,90",
            ("Reactor 1", "Premix 1", 8, 16, 1.5),
        ),
        (
            "changeovers",
            "Machine,From product,To product,Time\nReactor 1,Premix 1,Premix 2,2",
            ("Reactor 1", "Premix 1", "Premix 2", 2),
        ),
    ],
)
def test_the_usual_headings_of_production_tables(table, text, row):
    project = import_text(example("production-week"), text, table=table).project
    (found,) = getattr(project.study(), table)
    values = [project.name(value) if type(value) is str else value for name, value in found if name != "id"]
    assert tuple(values[: len(row)]) == row


def test_a_new_start_says_that_the_other_dates_moved():
    _, notes = updated("batch-paint", "Name,Due\nSignal red,2027-03-10 08:00", start=datetime(2027, 3, 8, 6))
    assert "every date that this import does not give has moved" in notes


def test_a_day_is_the_period_that_begins_on_it():
    text = "Tank,Date,Amount\nBitumen 1,2027-03-05,500\nBitumen 1,2027-03-01,1\nBitumen 1,2027-03-03 05:00,1"
    project = import_text(
        example("modes-small"), text, table="shipments", start=datetime(2027, 3, 1, 6)
    ).project
    assert [each.period for each in project.study().shipments] == [5, 1, 2]


def test_a_short_year_may_come_first():
    start = datetime(2027, 3, 26)
    with pytest.raises(ullage.UllageError, match=r"can be 27 Mar 2028 or 28 Mar 2027.*year-first"):
        updated("crude-1", "Name,Arrival\nVessel 2,27-03-28", start=start)
    for heading, dates in (("Arrival (yy-mm-dd)", ""), ("Arrival", "ymd")):
        project, _ = updated("crude-1", f"Name,{heading}\nVessel 2,27-03-28", start=start, dates=dates)
        assert named(project, "Vessel 2").arrival == 2


@pytest.mark.parametrize(
    "rows",
    [
        "N1,1000\nN2,1000\nSubtotal,2000\nS1,500\nTotal,2500",
        "N1,1000\nN2,1000\nNorth total,2000\nS1,500\nTotal volume,2500\n\nPrinted by the control room,",
        "North,\nN1,1000\nN2,1000\n\nSouth,\nS1,500\n,2500\n* as gauged,",
    ],
)
def test_totals_captions_and_footnotes_are_no_tanks(rows):
    project, notes = into_empty(f"Tank,Capacity\n{rows}", table="tanks")
    assert [tank.name for tank in project.plant.tanks] == ["N1", "N2", "S1"]
    assert "of totals" in notes


def test_a_workbook_of_days_is_not_relabelled_as_hours(tmp_path):
    export_workbook(example("lube-01"), tmp_path / "all.xlsx")
    sheets = read_sheets(tmp_path / "all.xlsx")
    next(row for sheet in sheets for row in sheet.rows if row[1:3] == ["Time", "day"])[2] = "hour"
    for project in (example("lube-01"), ullage.Project()):
        with pytest.raises(ullage.UllageError, match=r"count periods of one day\. Set Time back to day"):
            import_sheets(project, sheets)


def test_a_unit_in_snake_case():
    columns = {"": {"crude": "Name", "price_usd_per_bbl": "Cost"}}
    project, _ = into_empty("crude,price_usd_per_bbl\nAlpha,78", table="materials", columns=columns)
    assert (named(project, "Alpha").cost, project.measures.unit("{money}/{amount}")) == (78, "$/bbl")


def test_times_in_different_zones_are_brought_to_one():
    text = "Name,Arrival\nVessel 1,2027-03-28T06:00Z\nVessel 2,2027-03-28T09:00+08:00"
    project, notes = updated("crude-1", text, start=datetime(2027, 3, 26))
    assert [24 * each.arrival for each in project.study().cargoes] == pytest.approx([54, 49])
    assert "time zones differ" in notes


@pytest.mark.parametrize(
    ("unit", "power"), [("Btu/h·°F", "Btu/h"), ("MMBtu/hr-F", "MMBtu/hr"), ("kBtu/(h °F)", "kBtu/h")]
)
def test_an_empty_project_takes_a_compound_unit_apart(unit, power):
    project, _ = into_empty(f"Name,Ts (°F),Tt (°F),CP ({unit})\nH1,338,140,5700\nC1,70,275,3800")
    assert (project.measures.power, streams(project, "heat_capacity_flow")) == (power, [(5700,), (3800,)])


def test_an_empty_project_takes_its_amount_from_a_rate():
    project, _ = into_empty("Name,Max feed rate (bpd)\nCDU,90000", table="units")
    assert (project.measures.amount, named(project, "CDU").max_rate) == ("bbl", 90000)


@pytest.mark.parametrize("due", ["Due date", "Deadline"])
def test_the_dates_of_an_order(due):
    text = f"Order,Release date,{due},Disperser 1\nCeiling white,2027-03-01 12:00,2027-03-02 10:00,8"
    order = named(import_text(example("batch-paint"), text, table="orders").project, "Ceiling white")
    assert (order.release, order.due) == (6, 28)


def test_two_rows_of_headings_over_a_date_and_a_time():
    text = "Order no.,Due,,Times (min)\n,Date,Time,Disperser 1\nA,2027-03-02,10:00,90"
    imported = import_text(example("batch-paint"), text, table="orders")
    order = named(imported.project, "A")
    assert (order.due, *order.times.values()) == (28, 1.5)
    assert not any("above the headings" in note for note in imported.notes)


def test_a_unit_is_not_taken_for_the_crude_of_that_name():
    project, _ = updated("crude-1", "Name,Laytime\n,d\nVessel 1,2", table="cargoes")
    assert (named(project, "Vessel 1").laytime, held(project, "Vessel 1")) == (2, {"A": 1000})


def test_a_column_that_the_user_leaves_out_serves_no_other():
    project = import_text(farm(), "Tank,Level,UoM\nT1,5,L", update=True, columns={"": {"UoM": ""}}).project
    assert held(project, "T1") == {"Light": 5}


def test_repeated_stream_names_are_numbered():
    project, notes = into_empty("Zone,Stream,Ts,Tt,Duty\nDryer,Steam,140,141,900\nWasher,Steam,120,121,400")
    assert streams(project, "name", "duty") == [("Steam", 900), ("Steam 2", 400)]
    assert "Repeated names were numbered" in notes


def test_delta_h_is_a_duty_whatever_its_sign():
    project, _ = into_empty("Stream,TS,TT,ΔH,∆Tcont\n,°C,°C,kW,°C\nH1,170,60,-330,5\nC1,20,135,230,5")
    assert streams(project, "duty", "temperature_shift") == [(330, 5), (230, 5)]


def test_types_by_their_letters_or_their_temperatures():
    rows = "A,H,170,60,3\nB,c,20,135,2\nC,HU,200,199,\nD,CU,10,20,\nE,,20,30,1"
    project, _ = into_empty(f"Stream,Type,Supply temperature,Target temperature,CP\n{rows}")
    assert [kind for (kind,) in streams(project, "type")] == [
        "hot",
        "cold",
        "hot utility",
        "cold utility",
        "cold",
    ]


def test_streams_with_no_names_get_some():
    project, _ = into_empty("CP,T supply,T target\n3,170,60\n2,20,135\n1,90,40", table="streams")
    assert streams(project, "name") == [("H1",), ("C1",), ("H2",)]


def test_the_usual_units_of_properties():
    text = "Name,Sulphur (mg/kg),Density (g/cm3),Viscosity (mm2/s)\nHeavy sour,25000,0.9,20"
    project, _ = updated("crude-terminal", text, table="materials")
    assert quality(project, "Heavy sour") == {"Sulphur": 2.5, "Density": 0.9, "Viscosity": 20}


def test_a_stock_needs_a_material():
    text = "name;capacity;initial_stock\nT1;4000;3400"
    with pytest.raises(ullage.UllageError, match="Add a material first"):
        into_empty(text, table="tanks")
    assert held(into_empty(text, table="tanks", add_missing=True)[0], "T1") == {"Material 1": 3400}


@pytest.mark.parametrize(
    "top",
    [
        ",Temperature (°F),,\nStream,Supply,Target,CP",
        "Stream,Temperature,,CP\n,Supply,Target,\n,°F,°F,",
        ",°F,°F,\nStream,Ts,Tt,CP",
        "Streams (temperatures in °F)\n\nStream,Ts,Tt,CP",
    ],
)
def test_a_unit_above_the_headings(top):
    project, _ = updated("heat-10sp1", f"{top}\nH1,338,140,3", table="streams")
    assert streams(project, "supply_temperature", "target_temperature", "heat_capacity_flow")[0] == (
        443.15,
        333.15,
        3,
    )


def test_an_upper_heading_that_gives_the_unit_is_not_said_to_be_left_out():
    _, notes = updated("heat-10sp1", ",Temperature (°F),\nStream,Supply,Target\nH1,338,140", table="streams")
    assert "Left out" not in notes


def test_a_specific_heat_is_multiplied_by_its_flow():
    text = "Stream,Ts,Tt,Flow (kg/s),Cp\nH1,170,60,10,2.5"
    with pytest.raises(ullage.UllageError, match=r'may be a specific heat.*--unit "Cp=kJ/kg·K"'):
        into_empty(text, table="streams")
    for project, _ in (
        into_empty(text, table="streams", units={"Cp": "kJ/kg·K"}),
        into_empty("Stream,Ts,Tt,Mass flow (t/h),Cp (kJ/kgK)\nH1,170,60,36,2.5"),
        into_empty("Stream,Ts,Tt,m,Cp,mCp\nH1,170,60,10,2.5,25"),
    ):
        assert streams(project, "heat_capacity_flow") == [(25,)]


@pytest.mark.parametrize(
    "text",
    [
        "Tank,Capacity,Level,UoM\nT1,2000,500,L\nT2,3,1,m3",
        "Tank,Capacity,Unit,Level,Unit\nT1,2,m3,500,L\nT2,3000,L,1,m3",
        "Tank,Capacity,,Level,\nT1,2,m3,500,L\nT2,3000,L,1,m3",
        "Tank,Capacity,Level\nIts tag,When full,As gauged\n,1000 L,1000 L\nT1,2,0.5\nT2,3,1",
        "Tank farm T 1\nTank,Capacity,Level\nTag,When full,As gauged\n,L,L\nT1,2000,500\n,L,L\nT2,3000,1000",
        "Tank,Capacity,Level\nT1,2000,500\nT2,3000,1000\n\nAll volumes in litres,,",
    ],
)
def test_a_unit_beside_or_below_the_figures(text):
    project = import_text(farm(), text, update=True).project
    assert [(tank.capacity, sum(tank.content.values())) for tank in project.plant.tanks] == [(2, 0.5), (3, 1)]


@pytest.mark.parametrize("row", [",bbl", "Tank,Level (bbl)"])
def test_units_may_not_change_halfway_down(row):
    with pytest.raises(ullage.UllageError, match="row 3: The units change here"):
        import_text(farm(), f"Tank,Level\nT1,5\n{row}\nT2,5", update=True)


def test_a_row_with_only_a_name_is_data_unless_it_is_set_apart():
    for text in ("Name,Cost\nA,1\n#2 oil,\n(spare) B,", "Name,Cost\n\nA,1\n\n#2 oil,\n\n(spare) B,"):
        assert len(into_empty(text, table="materials")[0].plant.materials) == 3


def test_a_limit_is_in_its_resources_unit():
    project = import_text(farm(), "Name,Unit,Limit (kg/h)\nSteam,t/h,5000\nAir,,7", table="resources").project
    assert [(each.limit, each.unit) for each in project.plant.resources] == [(5, "t/h"), (7, "kg/h")]
