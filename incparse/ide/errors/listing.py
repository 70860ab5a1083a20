"""Lists the errors of all the broken units, up to a cap."""

from __future__ import annotations

from heapq import nsmallest
from operator import attrgetter

from incparse.engine import Unit, Units, count_failures, diagnose
from incparse.ide.errors.messages import describe
from incparse.ide.errors.repairs import RepairSource
from incparse.limits import MAX_ERRORS
from incparse.results import TextError


def list_errors(units: Units) -> list[TextError]:
    """The errors of a fully parsed text, in text order. A last entry says so if the list is capped."""
    errors: list[TextError] = []
    unlisted = 0
    broken = list(units.broken)
    for unit in nsmallest(MAX_ERRORS + 1, broken, key=Unit.locate) if len(broken) > 1 else broken:
        if len(errors) <= MAX_ERRORS:
            errors += _errors_in(units, unit)
            unlisted -= min(count_failures(unit), MAX_ERRORS + 1)
    if len(errors) > MAX_ERRORS:
        more = unlisted + sum(map(count_failures, units.broken)) + len(errors) - MAX_ERRORS
        message = f"too many errors: the list is capped at {MAX_ERRORS}, with {more:,} more from here on"
        errors[MAX_ERRORS:] = [
            TextError(errors[MAX_ERRORS].start, errors[MAX_ERRORS].end, message, code="too-many")
        ]
    return errors


def _errors_in(units: Units, unit: Unit) -> list[TextError]:
    """The wording lasts until the unit is edited. The repairs belong to one revision of the whole text."""
    results, start = unit.results(), unit.locate()
    if results.errors is None:
        results.errors = start, [describe(units, unit, each) for each in diagnose(unit, MAX_ERRORS + 1)]
    worded_at, errors = results.errors
    if worded_at != start:
        errors = [error.shifted(start - worded_at) for error in errors]
    source = RepairSource(unit, units.buffer)
    errors = [
        TextError(
            error.start,
            error.end,
            error.message,
            error.expected,
            source.repairs(number),
            error.unfinished,
            error.code,
            error.related,
        )
        for number, error in enumerate(errors)
    ]
    return sorted(errors, key=attrgetter("start")) if len(errors) > 1 else errors
