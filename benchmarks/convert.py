"""Turn a benchmark case into a laid-out project: python benchmarks/convert.py CASE OUT.ullage"""

import argparse
import json
import sys
from importlib import import_module
from pathlib import Path

import ullage

CONVERTERS = Path(__file__).parent / "converters"


def convert(case: Path) -> ullage.Project:
    """Each module in `converters` has `convert(case)`, given parsed JSON, or the path of a stream table."""
    try:
        if case.suffix.lower() != ".json":
            return import_module("converters.heat").convert(case)
        data = json.loads(case.read_bytes())
        kind = data.get("study", "planning" if "pool_size" in data else None)
        if kind not in {path.stem for path in CONVERTERS.glob("[!_]*")}:
            raise ullage.UllageError(f"{case} is not a case of any study that Ullage has.")
        return import_module(f"converters.{kind}").convert(data)
    except OSError as error:
        raise ullage.UllageError(f"{case} cannot be read: {error.strerror}.") from None
    except KeyError as error:
        raise ullage.UllageError(f"{case} lacks the entry {error}.") from None
    except (ValueError, TypeError, AttributeError, IndexError) as error:
        raise ullage.UllageError(f"{case} is not a well-formed case: {error}.") from None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    try:
        ullage.save(convert(arguments.case), arguments.out)
    except ullage.UllageError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
