"""What `reproduce` returns."""

from pied_core.model.output import Output, Summary
from pied_core.model.record import Record


class Row(Record):
    quantity: str
    paper: float | None
    """None where the paper gives no number."""
    ours: float
    source: str
    """Of ours, in a word or two."""
    explanation: str


class SavedFigure(Record):
    file: str
    caption: str
    source: str


class Reproduction(Output):
    """The paper's numbers beside ours, and the figures that were written to `folder`."""

    folder: str
    figures: tuple[SavedFigure, ...]
    table: tuple[Row, ...]
    warnings: tuple[str, ...]

    def _summary(self) -> Summary:
        notes = explanations(self.table)
        return Summary(
            lines=[
                *(f"{number}. {note}" for number, note in enumerate(notes, start=1)),
                f"Wrote {len(self.figures)} figures, table.csv and index.html to {self.folder}.",
            ],
            header=("quantity", "paper", "ours", "ours is from", "note"),
            rows=[
                (
                    row.quantity,
                    "" if row.paper is None else f"{row.paper:.6g}",
                    f"{row.ours:.6g}",
                    row.source,
                    str(1 + notes.index(row.explanation)),
                )
                for row in self.table
            ],
            warnings=self.warnings,
        )


def explanations(table: tuple[Row, ...]) -> list[str]:
    return list(dict.fromkeys(row.explanation for row in table))
