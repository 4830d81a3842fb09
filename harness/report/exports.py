"""Writes a report folder's files, the most important first."""

import json
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from harness.errors import HarnessError
from harness.report.comparison import compare
from harness.report.manifest import make_manifest
from harness.report.populations import population_exports
from harness.report.results import Results
from harness.report.runs import write_runs
from harness.report.scaling import scaling_table
from harness.report.significance import tests_table
from harness.report.summary import summary_table
from harness.report.table import Dialect, Table
from harness.report.traces import ioh_exports, trace_exports
from harness.storage.folder import Export, Folder


class Report:
    def __init__(
        self, results: Results, folder: Folder, dialect: Dialect, command: str | None
    ) -> None:
        self._results, self._folder, self._dialect = results, folder, dialect
        self._state = results.state
        self.summary = summary_table(results)
        self.comparison = compare(results)
        self._manifest = make_manifest(results, command)
        self._tables = [self.summary]

    def write_essentials(self) -> None:
        """What even an interrupted run leaves. Files about other results do not stay beside it."""
        manifest = json.dumps(self._manifest, indent=1).encode() + b"\n"
        exports: list[Export] = [
            self._csv(self.summary),
            ("runs.csv", partial(write_runs, self._results, self._dialect)),
            ("manifest.json", partial(Path.write_bytes, data=manifest)),
        ]
        self._folder.publish(exports, self._state)
        self._folder.remove_outdated(self._state)

    def write_analyses(self) -> None:
        results = self._results
        self._tables += [self.comparison.table, tests_table(results), scaling_table(results)]
        exports = [self._csv(table) for table in self._tables[1:]]
        exports += [*trace_exports(results, self._dialect), *population_exports(results)]
        self._folder.publish([*exports, *ioh_exports(results)], self._state)

    def write_documents(self) -> None:
        """Each part may fail without costing another."""
        images: dict[str, tuple[str, bytes]] = {}

        def figures() -> Iterable[Export]:
            from harness.figures.exports import figure_exports

            return figure_exports(self._results, images, self._folder.failures)

        def workbook() -> Iterable[Export]:
            from harness.report.workbook import write_workbook

            return [("report.xlsx", partial(write_workbook, self._results, self._tables))]

        def page() -> Iterable[Export]:
            from harness.report.page import write_page

            content = (self._manifest, self.comparison, self._tables, images)
            return [("report.html", partial(write_page, *content))]

        for part in (figures, workbook, page):
            self._attempt(part)

    def _attempt(self, part: Callable[[], Iterable[Export]]) -> None:
        try:
            self._folder.publish(part(), self._state)
        except HarnessError:
            raise
        except Exception as error:
            self._folder.failures.append(
                f"could not make the {part.__name__} ({type(error).__name__}: {error}). "
                "The CSV files are complete; --no-figures leaves this step out."
            )

    def _csv(self, table: Table) -> Export:
        return f"{table.name}.csv", partial(self._dialect.write, table)
