"""Streams blended through tanks that never fill and send in one period, over lines that are on or off."""

from typing import Any

import ullage


def convert(case: dict[str, Any]) -> ullage.Project:
    builder = ullage.ProjectBuilder(f"{case['title']}.\nSource: {case['source']}.", amount="t", money="$")
    builder.add_study("planning", periods=case["periods"])
    for name in dict.fromkeys(name for each in case["streams"].values() for name in each["qualities"]):
        builder.add("properties", name=name)
    for name, each in case["streams"].items():
        builder.add("materials", name=name, cost=each["cost"], properties=each["qualities"])
        builder.add("supplies", name=name, type="pipeline", material=name)
        for period, amount in enumerate(each["arrivals"], 1):
            builder.add("terms", equipment=name, period=period, min_amount=amount, max_amount=amount)
    for name, each in case["tanks"].items():
        builder.add("tanks", name=name, capacity=each["capacity"], takes_turns=True)
    for name, each in case["outlets"].items():
        builder.add("outlets", name=name, price=each["price"])
        for period, (least, most) in enumerate(zip(each["min"], each["max"], strict=True), 1):
            builder.add("terms", equipment=name, period=period, min_amount=least, max_amount=most)
    for line in case["lines"]:
        outlet = case["outlets"].get(line["to"], {})
        builder.connect(
            line["from"],
            line["to"],
            min_if_used=line["min"],
            max_rate=line["max"],
            fixed_cost=line["fixed_cost"],
            cost=line["cost"],
            min_quality=outlet.get("min_quality", {}),
            max_quality=outlet.get("max_quality", {}),
        )
    return builder.build()
