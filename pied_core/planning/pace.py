"""How much of a budget to reserve for jobs, given how earlier bills compared with the estimates."""

from dataclasses import dataclass, replace

from pied_core.planning.jobs import JobTerms, Workload

# The pace is the ratio of what a service bills to PIED's estimate. Until a bill has shown the pace,
# a job is allowed this multiple of its estimate. That covers a service which takes twice as long as
# estimated and rounds its bills up.
LOOSE_MARGIN = 2.25
# Afterwards a job is allowed 10% more than the pace predicts. The pace varies from job to job, and
# a job that reaches its time limit is paid for and gives no counts.
TIGHT_MARGIN = 1.1


@dataclass(frozen=True)
class Pace:
    """The ratios of what a service has billed to what PIED estimated.

    A ratio is None until a bill has shown it.

    Attributes:
        time: The processor time that is billed for each estimated second.
        price: The amount that is billed, divided by the amount that the prices give.
    """

    time: float | None = None
    price: float | None = None

    def expected(self, work: Workload, unit: str) -> float:
        """Return what some work is expected to be billed, in a budget's unit."""
        slowed = replace(work, seconds=work.seconds and work.seconds * max(self.time or 1, 1))
        return slowed.amount_in(unit, max(self.price or 1, 1))

    def reserved_seconds(self, work: Workload, terms: JobTerms) -> float | None:
        """Return the most processor time that some work is assumed to take.

        If the service takes a time limit for each job, this value, rounded down, is the lowest
        limit that a job is given.
        """
        if work.seconds is None:
            return None
        is_metered = terms.capped or terms.bills != "nothing"
        # Caps are whole seconds, and so are most bills. Very short jobs show that in their pace.
        extra = work.jobs if terms.capped else min(work.jobs, work.seconds) * is_metered
        if self.time is None and is_metered:
            return LOOSE_MARGIN * work.seconds + extra
        if terms.capped:
            # A service may cut a job in two, and charge the overhead for each part.
            extra *= max(terms.limits.overhead_seconds, 1)
        return TIGHT_MARGIN * max(self.time or 1, 1) * work.seconds + extra

    def reserved(
        self, work: Workload, terms: JobTerms, unit: str, cap: float | None = None
    ) -> float:
        """Return how much of a budget in `unit` must be left before some jobs are submitted.

        `cap` is the limit on the jobs' processor time in seconds, if they have one.
        """
        longest = replace(work, seconds=cap or self.reserved_seconds(work, terms))
        if self.price is None and terms.bills == "money":
            return max(longest.amount_in(unit), work.amount_in(unit, LOOSE_MARGIN))
        is_dearer = self.price and round(self.price, 6) > 1
        return longest.amount_in(unit, TIGHT_MARGIN * (self.price or 1) if is_dearer else 1)

    def once_shown(self) -> "Pace":
        """Return these ratios with 1 for any that is unknown, to plan a budget's later rounds."""
        return Pace(self.time or 1, self.price or 1)
