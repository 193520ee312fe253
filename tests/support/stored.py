"""What a run folder holds, read without the package."""

import json


def stored_rows(folder):
    return list(map(json.loads, (folder / "samples.jsonl").read_text().splitlines()))


def stored_shots(folder):
    """Copies share their shots, so only the first counts."""
    counts = (row["counts"] for row in stored_rows(folder))
    return sum(sum((each[0] if isinstance(each, list) else each).values()) for each in counts)
