"""Pooling networks: proofs of the classic cases, and plans for the large random ones."""

import json
from collections.abc import Iterator

import ullage
from contest import Contest
from convert import convert
from known import PUBLIC, expected

_POOLING = PUBLIC / "pooling"


def warm_up() -> None:
    ullage.solve(convert(_POOLING / "haverly1.json"), time_limit=10)


def targets() -> Iterator[Contest]:
    for row in expected(_POOLING):
        name, profit = row["case"], float(row["best_known_profit"])
        case = _POOLING / f"{name}.json"
        if row["upper_bound"] == row["best_known_profit"]:
            # Most of the collection's files state their optimum.
            standing = "published" if "objective" in json.loads(case.read_bytes()) else "proven"
            yield Contest(name, case, profit, 10, proof_seconds=10, known=f"{profit:,.7g} {standing}")
        else:
            yield Contest(name, case, profit + 1, 60, megabytes=2000, known=f"{profit:,.7g} best known")
