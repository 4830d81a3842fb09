"""The table of results, and that of a dry run."""

from rich.cells import cell_len
from rich.console import Console

from harness.analysis.findings.answers import Answers
from harness.analysis.tables.captions import setting_cells
from harness.analysis.tables.cells import point_cells
from harness.display.console import amount, say
from harness.display.grid import grid_of
from harness.model.study import Study

MAX_ROWS = 200


def show_answers(console: Console, answers: Answers) -> None:
    """Print each experiment's findings and its whole results table, as suits a log file."""
    plain = console.options.ascii_only
    for answer in answers.each:
        board, found = answer.board, answer.findings
        console.print()
        say(console, answer.name, "bold")
        for sentence in (*found.answers, *found.limits):
            say(console, f"- {sentence}")
        say(console, board.shared, "dim")
        for block in board.blocks:
            grid = grid_of(board, block, True, plain, console.width)
            console.print()
            for line in grid.cut(MAX_ROWS).lines(console.width):
                console.print(line, soft_wrap=True)
            if grid.rows > MAX_ROWS:
                say(console, f"... and {grid.rows - MAX_ROWS:,} more rows in results.csv", "dim")
        for sentence in board.legend(">=" if plain else "≥"):
            say(console, sentence, "dim")
    for sentence in answers.across.answers:
        say(console, f"Across experiments: {sentence}")


def show_settings(console: Console, study: Study) -> None:
    """Print each setting with its expected iterations and memory, for --dry-run."""
    for experiment in study.experiments:
        rows = [point_cells(point) for point in experiment.distinct]
        caption, header, cells = setting_cells(rows)
        for line, point in zip(cells, experiment.distinct, strict=True):
            memory = point.setting.memory_bytes(experiment.save_population)
            iterations = point.setting.components.rough_iterations()
            line += [
                f"{point.runs:,}",
                "unknown" if iterations is None else amount(iterations),
                f"{memory >> 20} MB",
            ]
        console.print()
        say(console, experiment.name, "bold")
        say(console, caption, "dim")
        _show_table(console, [*header, "runs", "iterations each", "memory"], cells, len(header))


def _show_table(console: Console, header: list[str], cells: list[list[str]], keys: int) -> None:
    """Print a row for each setting. The first `keys` columns name it."""
    lines = [header, *cells[:MAX_ROWS]]
    widths = [max(cell_len(line[j]) for line in lines) + 2 for j in range(len(header))]
    # Where the screen is too narrow, values go on in another table rather than wrap.
    parts: list[list[int]] = [[]]
    for j in range(keys, len(header)):
        if parts[-1] and sum(widths[i] for i in (*range(keys), *parts[-1], j)) - 2 > console.width:
            parts.append([])
        parts[-1].append(j)
    for part in parts:
        shown = [*range(keys), *part]
        texts = [
            "  ".join(" " * (widths[j] - 2 - cell_len(line[j])) + line[j] for j in shown)
            for line in lines
        ]
        texts.insert(1, ("-" if console.options.ascii_only else "─") * cell_len(texts[0]))
        if part is not parts[0]:
            console.print()
        console.out("\n".join(texts))
    if len(cells) > MAX_ROWS:
        say(console, f"... and {len(cells) - MAX_ROWS:,} more settings", "dim")
