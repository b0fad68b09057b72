"""The lists in a JSON result as flat rows."""

import importlib
from types import ModuleType
from typing import Any

from cedent._encode import decode


def optional_module(name: str, purpose: str) -> ModuleType:
    """A package that cedent can do without."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.split(".")[0]
        raise ImportError(f"{purpose} needs {package}: pip install {package}") from error


def is_list_of_tables(value: object) -> bool:
    """Whether this part of a result makes a data frame."""
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def flat(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A row with dotted names, such as `contract.retention`, for what was nested."""
    row: dict[str, Any] = {}
    for key, value in table.items():
        if key == "values" and isinstance(value, dict) and not prefix:
            # A sweep's varied keys are dotted already, and one may be a whole table.
            row.update({name: _label(item) for name, item in value.items()})
        elif isinstance(value, dict):
            row.update(flat(value, f"{prefix}{key}."))
        elif key in ("warnings", "notes"):
            row[prefix + key] = " ".join(value)
        elif key != "format":
            is_varied = not prefix and key in row
            row[f"result.{key}" if is_varied else prefix + key] = decode(value)
    return row


def _label(value: Any) -> Any:
    if not isinstance(value, dict):
        return decode(value)
    keys = ", ".join(f"{key}={_label(item)}" for key, item in value.items() if key != "kind")
    return f"{value.get('kind', '')}({keys})" if keys else value.get("kind", "")


def columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """The flat rows by column, with None where a row lacks a key."""
    flattened = [flat(row) for row in rows]
    names = dict.fromkeys(name for row in flattened for name in row)
    return {name: [row.get(name) for row in flattened] for name in names}
