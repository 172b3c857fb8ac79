"""Adds what is new to the record in tests/contract. Run it at each release. It refuses to record a break."""

import json
import sys
from pathlib import Path
from types import ModuleType

from contract import command_line, file_format, python_api
from contract.comparing import Promises, broken_promises

INTERFACES = (python_api, command_line, file_format)


def _record_path(interface: ModuleType) -> Path:
    return Path(interface.__file__).with_suffix(".json")


def recorded(interface: ModuleType) -> Promises:
    return json.loads(_record_path(interface).read_bytes())


def main() -> None:
    for interface in INTERFACES:
        present, path = interface.promises(), _record_path(interface)
        if path.exists() and (broken := list(broken_promises(recorded(interface), present))):
            sys.exit("\n".join(broken))
        lines = (
            f"{json.dumps(place)}: {json.dumps(present[place], sort_keys=True)}" for place in sorted(present)
        )
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="ascii")


if __name__ == "__main__":
    main()
