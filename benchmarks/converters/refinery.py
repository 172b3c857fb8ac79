"""Refinery cases: a crude case, with cuts, pools and products after its CDUs."""

from typing import Any

import ullage
from converters.crude import draw_tank_farm


def convert(case: dict[str, Any]) -> ullage.Project:
    planning = case["planning"]
    rows, products = planning["cuts"], planning["products"]
    sentence = (
        f"Schedule {len(case['tanks'])} crude tanks together with the plan for {len(products)} products."
    )
    builder = ullage.ProjectBuilder(
        f"{sentence}\nSource: {case.get('source', '')}.",
        time=case["time_unit"],
        amount=case["amount_unit"],
        money=case["money_unit"],
    )
    least, most = planning.get("throughput") or (None, None)
    draw_tank_farm(builder, case, "refinery", min_throughput=least, max_throughput=most)
    for crude, amount in planning.get("availability", {}).items():
        builder.add("availability", crude=crude, max_amount=amount)
    known = {name for crude in case["crudes"].values() for name in crude["properties"]}
    for name in dict.fromkeys(name for row in rows for name in row["qualities"] if name not in known):
        builder.add("properties", name=name)
    for name in dict.fromkeys(each["blend"] for each in (*rows, *case["tanks"]) if "blend" in each):
        builder.add("blends", name=name)
    for name in dict.fromkeys(row["cut"] for row in rows):
        builder.add("cuts", name=name)
    for row in rows:
        of = {key: row[key] for key in ("crude", "blend", "cut", "qualities")}
        builder.add("yields", share=row["yield"], **of)
    for each in products:
        builder.add(
            "outlets",
            name=each["name"],
            price=each["price"],
            min_demand=each.get("min_demand"),
            max_demand=each.get("max_demand"),
            min_quality=each.get("min_qualities", {}),
            max_quality=each.get("max_qualities", {}),
        )
    for blend, cut in dict.fromkeys((row["blend"], row["cut"]) for row in rows):
        pool = f"Pool {blend} {cut}"
        builder.add("pools", name=pool, cuts=[cut], blends=[blend])
        for cdu in case["cdus"]:
            builder.connect(cdu, pool)
        for product in products:
            builder.connect(pool, product["name"])
    return builder.build()
