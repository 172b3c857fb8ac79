"""A refinery given stream by stream. Each stream becomes a line of its name."""

from typing import Any

import ullage

_BLEND = "All crudes"


def convert(case: dict[str, Any]) -> ullage.Project:
    builder = ullage.ProjectBuilder(f"A whole refinery.\nSource: {case['source']}", amount="Mt", money="¤")
    builder.add_study("planning", flows_in="mass")
    _Refinery(case, builder).draw()
    return builder.build()


class _Refinery:
    def __init__(self, case: dict[str, Any], builder: ullage.ProjectBuilder) -> None:
        self._case, self._builder = case, builder
        self._starts: dict[str, str] = {}
        self._ends: dict[str, str] = {}
        self._carried: set[str] = set()
        """The streams that enter or leave a unit, as a material or a cut of their own name."""
        self._materials: dict[str, dict[str, Any]] = {}
        self._capacities = list(case["capacities"])
        self._bought = {outlet: inlet for inlet, outlets in case["splitters"].items() for outlet in outlets}

    def draw(self) -> None:
        case, builder = self._case, self._builder
        by_volume = [name for name, each in case["qualities"].items() if each["blends_by"] == "volume"]
        for name, each in case["qualities"].items():
            builder.add(
                "properties",
                name=name,
                blending=each["blends_by"],
                density="density" if name in by_volume else None,
            )
        self._draw_trade()
        self._draw_cdus()
        for name, modes in case["units"].items():
            self._draw_unit(name, modes)
        self._draw_pools()
        for row in case["transfers"]:
            self._pass_on(row)
        for name, fields in self._materials.items():
            builder.add("materials", name=name, **fields)
        for stream, source in self._starts.items():
            builder.connect(
                source,
                self._ends[stream],
                name=stream,
                material=stream if stream in self._carried else None,
                **_specs(case["stream_specs"].get(stream, {})),
            )
        for row in self._capacities:
            builder.add(
                "flow_limits",
                name=row["name"],
                flows=row["streams"],
                min_amount=row.get("min"),
                max_amount=row.get("max"),
            )
        for row in case["shares"]:
            ratios = {"min_ratio": row.get("min"), "max_ratio": row.get("max")}
            builder.add(
                "flow_limits",
                name=f"Share of {' + '.join(row['part'])}",
                flows=row["part"],
                whole=row["whole"],
                **ratios,
            )

    def _fixed(self, stream: str) -> dict[str, float]:
        return {
            **self._case["open_qualities"].get(stream, {}),
            **self._case["fixed_qualities"].get(stream, {}),
        }

    def _rates(self, feeds: list[str]) -> dict[str, Any]:
        """A capacity on all of a unit's feeds is the unit's own."""
        row: dict[str, Any] = next(
            (each for each in self._capacities if set(each["streams"]) == set(feeds)), {}
        )
        self._capacities = [each for each in self._capacities if each is not row]
        return {"min_rate": row.get("min"), "max_rate": row.get("max")}

    def _draw_trade(self) -> None:
        for stream, terms in self._case["purchases"].items():
            name = self._starts[stream] = f"Buy {stream}"
            self._materials[stream] = {"cost": terms["cost"], "properties": self._fixed(stream)}
            limits = {"min_amount": terms.get("min"), "max_amount": terms.get("max")}
            self._builder.add("supplies", name=name, type="pipeline", material=stream, **limits)
        for stream, terms in self._case["products"].items():
            name = self._ends[stream] = f"Sell {stream}"
            limits = {"min_demand": terms.get("min"), "max_demand": terms.get("max")}
            self._builder.add(
                "outlets", name=name, price=terms["price"], **limits, **_specs(terms.get("specs", {}))
            )

    def _draw_cdus(self) -> None:
        self._builder.add("blends", name=_BLEND)
        for name, feeds in self._case["cdus"].items():
            self._builder.add("continuous_units", name=name, planned_as="CDU", **self._rates(list(feeds)))
            for cut in dict.fromkeys(cut for cuts in feeds.values() for cut in cuts):
                self._builder.add("cuts", name=cut)
                self._starts[cut] = name
                self._carried.add(cut)
            for feed, cuts in feeds.items():
                self._ends[feed], crude = name, feed
                while crude not in self._case["purchases"]:
                    crude = self._bought[crude]
                for cut, row in cuts.items():
                    qualities = {key: value for key, value in row.items() if key != "yield"} | self._fixed(
                        cut
                    )
                    of = {"unit": name, "crude": crude, "blend": _BLEND, "cut": cut}
                    self._builder.add("yields", share=row["yield"], qualities=qualities, **of)

    def _draw_unit(self, name: str, modes: list[dict[str, Any]]) -> None:
        self._builder.add(
            "continuous_units",
            name=name,
            planned_as="conversion",
            **self._rates([each["feed"] for each in modes]),
        )
        for mode in modes:
            feed, uses = mode["feed"], mode.get("uses", {})
            of = {"unit": name, "name": f"Run {feed}"}
            self._builder.add(
                "modes", any_rate=True, consumes={feed: 1.0}, side_inputs=uses, produces=mode["makes"], **of
            )
            for shift in mode.get("shifts", ()):
                figures = {"base": shift["base"], "step": shift["step"], "changes": shift["change"]}
                self._builder.add(
                    "yield_shifts", unit=name, mode=of["name"], property=shift["quality"], **figures
                )
            self._ends |= dict.fromkeys((feed, *uses), name)
            self._starts |= dict.fromkeys(mode["makes"], name)
            for stream in (feed, *uses, *mode["makes"]):
                self._carried.add(stream)
                self._materials.setdefault(stream, {"properties": self._fixed(stream)})

    def _draw_pools(self) -> None:
        for kind, noun in (("mixers", "Mix"), ("blenders", "Blend"), ("splitters", "Split")):
            for stream, others in self._case[kind].items():
                name, splits = f"{noun} {stream}", kind == "splitters"
                self._builder.add("pools", name=name, qualities={} if splits else self._fixed(stream))
                self._starts |= dict.fromkeys(others if splits else [stream], name)
                self._ends |= dict.fromkeys([stream] if splits else others, name)

    def _pass_on(self, row: dict[str, Any]) -> None:
        """The case gives a feed that stands still a value of 0, or a density of 1."""
        quality, feed = row["quality"], row["from"]
        if quality not in self._fixed(row["to"]):
            of = {"unit": self._starts[row["to"]], "product": row["to"], "property": quality}
            self._builder.add("product_qualities", feed=feed, factor=row["factor"], **of)
            self._materials[feed]["properties"].setdefault(quality, float(quality == "density"))


def _specs(specs: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    return {
        f"{side}_quality": {name: limits[side] for name, limits in specs.items() if side in limits}
        for side in ("min", "max")
    }
