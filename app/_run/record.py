"""The inputs and the assumptions of a run as tables, for a checker's own files."""

import json
from collections.abc import Mapping
from typing import Any

from .._display import Display
from .._presentation import Presentation, Sheet
from .._report.inputs import fingerprint, input_rows

RECORD_FILES = ("report_inputs.csv", "report_assumptions.csv")


def record_sheets(
    summary: Mapping[str, Any], shown: Mapping[str, Presentation], typed: Mapping[str, str | None] | None
) -> list[Sheet]:
    """The sheets of `RECORD_FILES`."""
    rows = [row for row in input_rows("", summary["inputs"], Display(), typed) if row.key != "display_units"]
    resolved = [json.dumps(row.resolved) if isinstance(row.resolved, dict | list) else row.resolved for row in rows]
    inputs = {
        "key": [row.key for row in rows],
        "as read": [row.text for row in rows],
        "in SI": resolved,
        "source": ["" if typed is None else "default" if row.is_default else "given" for row in rows],
    }
    notes = [("Record", f"fracspan {summary['version']}."), ("Record", f"Fingerprint {fingerprint(summary)}.")]
    notes += [(each.title, text) for each in shown.values() for text in each.assumptions]
    assumptions = {"subject": [subject for subject, _ in notes], "assumption": [text for _, text in notes]}
    return [Sheet("report_inputs", inputs), Sheet("report_assumptions", assumptions)]
