"""What `reproduce` returns."""

from pied_core.model.output import Output, Summary
from pied_core.model.record import Record


class ComparedQuantity(Record):
    """One row of the table that compares the numbers of arXiv:2605.28964 with PIED's.

    Attributes:
        quantity: The name of the quantity.
        paper: The paper's value, or None if it gives none.
        ours: PIED's value.
        source: Where PIED's value comes from, such as "hardware" or "closed form".
        explanation: How the value was found, and why the two may differ.
    """

    quantity: str
    paper: float | None
    ours: float
    source: str
    explanation: str


class SavedFigure(Record):
    """The file name, caption and data source of a figure that was written."""

    file: str
    caption: str
    source: str


class Reproduction(Output):
    """The numbers of arXiv:2605.28964 beside PIED's, and the figures written to `folder`."""

    folder: str
    figures: tuple[SavedFigure, ...]
    table: tuple[ComparedQuantity, ...]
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


def explanations(table: tuple[ComparedQuantity, ...]) -> list[str]:
    """Return the distinct explanations in the table, in order, to be printed as numbered notes."""
    return list(dict.fromkeys(row.explanation for row in table))
