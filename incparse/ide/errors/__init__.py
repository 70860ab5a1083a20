"""The errors of a text, as a writer can act on them. `docs/errors.md` says how they are chosen."""

from incparse.engine import prepare_recovery
from incparse.ide.errors.listing import list_errors

__all__ = ["list_errors", "prepare_recovery"]
