"""Keeps a report from being replaced by an emptier one without a word."""

from collections.abc import Callable

from harness.analysis.results import Results
from harness.base.errors import HarnessError
from harness.storage.folder import Folder


def may_replace(
    results: Results, folder: Folder, report_only: bool, warn: Callable[[str], None]
) -> bool:
    """Return whether to write the report, after keeping a copy of a fuller one if need be.

    Raise HarnessError if only the report was asked for, and the stored rows cannot give it.
    """
    shown, stored, planned = folder.shown_replicates(), results.replicates, results.study.replicates
    if stored >= shown:
        return True
    if stored == planned:
        warn(f"The earlier report had {shown:,} replicates, and this config has {planned:,}.")
        return True
    kept = (
        f"only {stored:,} of this config's {planned:,} replicates are stored, so the earlier "
        f"report in {folder.path}, with {shown:,}, is kept as it is"
    )
    if report_only and not (stored and folder.is_in_use()):
        raise HarnessError(
            f"{kept}. Undo the change, or run the config without --report-only to compute the rest."
        )
    if not stored:
        warn(f"{kept[0].upper()}{kept[1:]}. It does not show this config.")
        return False
    warn(f"The earlier report, with {shown:,} replicates, is kept in {folder.copy_report()}.")
    return True
