"""Pooling networks: proofs of the classic cases, and plans for the large random ones."""

import csv

from target import PUBLIC, Target

POOLING = PUBLIC / "pooling"


def targets() -> list[Target]:
    if not POOLING.exists():
        return []
    with (POOLING / "expected.csv").open(encoding="utf-8") as file:
        known = {row["case"]: float(row["best_known_profit"]) for row in csv.DictReader(file)}
    return [
        Target(name, POOLING / f"{name}.json", profit + 1, 60, megabytes=2000)
        if name.startswith("randstd")
        else Target(name, POOLING / f"{name}.json", profit, 10, proof_seconds=10)
        for name, profit in known.items()
    ]
