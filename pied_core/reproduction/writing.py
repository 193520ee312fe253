"""Draws the figures of arXiv:2605.28964, tabulates its numbers, and writes them to a folder."""

from pathlib import Path

from pied_core.errors import InputError
from pied_core.execution.progress import progress_bar
from pied_core.figure_formats import Format, checked_format
from pied_core.files import user_path
from pied_core.model.output import summary_of
from pied_core.report.canvas import rendered
from pied_core.report.templates import fill
from pied_core.reproduction.experiments import gather
from pied_core.reproduction.folder import OutputFolder
from pied_core.reproduction.outcome import ComparedQuantity, Reproduction, SavedFigure, explanations
from pied_core.reproduction.plates import paper_plates
from pied_core.reproduction.table import comparison
from pied_core.text import as_csv, printable

_TABLE, _INDEX = "table.csv", "index.html"


def reproduce(
    out: str | Path, *, data: str | Path | None = None, format: Format = "png"
) -> Reproduction:
    """Write the figures of arXiv:2605.28964, `table.csv` and `index.html` to a folder.

    Args:
        out: The folder to write to. It is created if it does not exist.
        data: The folder of the authors' files. A run whose file is missing is simulated, with a
            fixed seed.
        format: The format of the figures: png, svg or pdf.

    Returns:
        The paper's numbers beside PIED's, and the list of figures.
    """
    format = checked_format(format)
    if data is not None and not (data and user_path(data).is_dir()):
        raise InputError(
            f"The data folder {str(data)!r} is not a folder that exists; "
            "name the one with the authors' files, or leave out --data."
        )
    data = user_path(data) if data else None
    folder = OutputFolder(out, data)
    folder.require_free([_TABLE, _INDEX])
    experiments = gather(data)
    plates = list(paper_plates(experiments))
    reproduction = Reproduction(
        folder=printable(str(folder.path)),
        figures=tuple(
            SavedFigure(file=f"{plate.name}.{format}", caption=plate.caption, source=source)
            for plate, source in plates
        ),
        table=comparison(experiments),
        warnings=tuple(map(printable, experiments.warnings)),
    )
    folder.require_free(saved.file for saved in reproduction.figures)

    pictures = []
    with progress_bar("Drawing", len(plates)) as advance:
        for (plate, _), saved in zip(plates, reproduction.figures, strict=True):
            figure = plate.draw()
            png = rendered(figure, "png")
            folder.write(saved.file, png if format == "png" else rendered(figure, format))
            pictures.append((saved, png))
            advance(1)
    rows = (row.model_dump().values() for row in reproduction.table)
    folder.write(_TABLE, as_csv(list(ComparedQuantity.model_fields), rows).encode())
    page = fill(
        "reproduction/index.html.jinja",
        summary=summary_of(reproduction),
        notes=explanations(reproduction.table),
        pictures=pictures,
    )
    folder.write(_INDEX, page.encode())
    return reproduction
