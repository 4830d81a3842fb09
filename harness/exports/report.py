"""Writes a report folder's files, the most important first."""

import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from pathlib import Path

from harness.analysis.findings.answers import Answers
from harness.analysis.results import Results
from harness.analysis.tables.comparison import compare
from harness.analysis.tables.means import means_table
from harness.analysis.tables.summary import summary_table
from harness.base.errors import HarnessError
from harness.exports.dialects import Dialect
from harness.exports.ioh import ioh_exports
from harness.exports.latex import table_exports
from harness.exports.manifest import make_manifest
from harness.exports.populations import population_exports
from harness.exports.results import results_table
from harness.exports.runs import write_runs
from harness.exports.traces import trace_exports
from harness.model.table import Table
from harness.storage.folder import Export, Folder


class Report:
    """Analyses some results, and writes their files in three steps of falling importance."""

    def __init__(
        self, results: Results, folder: Folder, dialect: Dialect, command: str | None
    ) -> None:
        self.results, self._folder, self._dialect = results, folder, dialect
        self._state = results.state
        self.summary, self.means = summary_table(results), means_table(results)
        self.comparison = compare(results)
        self._manifest = make_manifest(results, command)

    @cached_property
    def answers(self) -> Answers:
        """The tests take a while, so an interrupted run writes its essentials without them."""
        return Answers(self.results)

    @cached_property
    def _tables(self) -> list[Table]:
        """The tables of the workbook's first sheets, in their order. Each has a CSV file too."""
        return [
            results_table(self.answers.boards),
            self.summary,
            self.comparison.table,
            self.answers.tests,
            self.answers.scaling,
        ]

    def write_essentials(self) -> None:
        """Write what even an interrupted run leaves, and remove the tables of other results."""
        manifest = json.dumps(self._manifest, indent=1).encode() + b"\n"
        exports: list[Export] = [
            self._csv(self.means),
            self._csv(self.summary),
            ("runs.csv", partial(write_runs, self.results, self._dialect)),
            ("manifest.json", partial(Path.write_bytes, data=manifest)),
        ]
        self._folder.publish(exports, self._state)
        outdated = self._folder.outdated(self._state) - {name for name, _ in exports}
        self._folder.remove(outdated - self.outdated_documents())

    def outdated_documents(self) -> set[str]:
        """Return the figures, workbook and page of other results. They are replaced last."""
        names = self._folder.outdated(self._state)
        return {name for name in names if name.startswith(("figures/", "report."))}

    def write_analyses(self) -> None:
        """Write the remaining tables, the traces and the populations."""
        results = self.results
        exports = [self._csv(table) for table in self._tables if table is not self.summary]
        exports += table_exports(self.answers.boards)
        exports += trace_exports(results, self._dialect)
        exports += population_exports(results, self._dialect)
        self._folder.publish([*exports, *ioh_exports(results)], self._state)

    def write_documents(self, processes: int) -> None:
        """Write the figures, the workbook and the page. Each may fail without costing another."""
        from harness.figures.catalogue import study_figures
        from harness.figures.drawing import Drawing, drawing

        drawings: list[Drawing] = []
        page = None
        with ExitStack() as stack:
            pending: Iterable[Drawing] = ()
            with self._attempt("the figures"):
                pending = stack.enter_context(drawing(list(study_figures(self.results)), processes))
            with self._attempt("the workbook"):
                from harness.exports.workbook import write_workbook

                write = partial(write_workbook, self.results, self._tables, self.means)
                self._folder.publish([("report.xlsx", write)], self._state)
            with self._attempt("the page"):
                from harness.exports.page import Page

                page = Page(
                    self._manifest, self.comparison, self.answers, [self.means, *self._tables]
                )
            with self._attempt("the figures"):
                drawings.extend(pending)
        for each in drawings:
            if each.failure:
                self._fail(f"the figure {each.name}", each.failure)
        files = [
            (f"figures/{name}.{suffix}", partial(Path.write_bytes, data=data))
            for each in drawings
            for name in filter(None, (each.name, each.second_name))
            for suffix, data in each.files.items()
        ]
        self._folder.publish(files, self._state)
        if page:
            with self._attempt("the page"):
                self._folder.publish([("report.html", partial(page.write, drawings))], self._state)

    @contextmanager
    def _attempt(self, part: str) -> Iterator[None]:
        try:
            yield
        except HarnessError:
            raise
        except Exception as error:
            self._fail(part, f"{type(error).__name__}: {error}")

    def _fail(self, part: str, reason: str) -> None:
        self._folder.failures.append(
            f"could not make {part} ({reason}). "
            "The CSV files are complete; --no-figures leaves this step out."
        )

    def _csv(self, table: Table) -> Export:
        return f"{table.name}.csv", partial(self._dialect.write, table.columns, table.rows)
