"""The run log: JSON Lines, append-only, one record a run."""

import json
from collections.abc import Iterable
from typing import Any


def append_records(path: str, records: Iterable[dict[str, Any]]) -> None:
    with open(path, "a", encoding="utf-8") as log:
        log.writelines(json.dumps(record) + "\n" for record in records)
