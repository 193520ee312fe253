"""`python -m benchmarks [SECTION...]` prints each section as a Markdown table.

The section `time` also draws the README's figure.
"""

import argparse

from benchmarks import (
    accuracy,
    angle_errors,
    baselines,
    counts_growth,
    growth,
    hardware,
    harsh_verdicts,
    placement,
    prices,
    processor_time,
    rivals,
    shots_needed,
    simulators,
    studies,
    weighted,
)

SECTIONS = {
    "paper": baselines.against_the_paper,
    "aer": baselines.against_aer,
    "sdk": baselines.against_bare_sdks,
    "simulators": simulators.of_the_two_noisy_simulators,
    "dimension": growth.with_dimension,
    "work": growth.with_work,
    "counts": counts_growth.with_file_size,
    "lean": growth.of_lean_runs,
    "time": processor_time.against_n,
    "reach": processor_time.within_the_free_plan,
    "prices": prices.of_each_vendor,
    "placement": placement.on_fully_connected_machines,
    "hardware": hardware.cost_of_each_protocol,
    "mitigation": accuracy.out_of_sample,
    "coverage": accuracy.under_correlated_errors,
    "coherent": harsh_verdicts.under_coherent_errors,
    "harsh": harsh_verdicts.on_harsh_chips,
    "angles": angle_errors.on_flawed_traps,
    "rivals": rivals.on_misread_curves,
    "honest": rivals.on_honest_data,
    "rival-time": rivals.time_taken,
    "shots": shots_needed.on_rerunning,
    "studies": studies.with_number_of_runs,
    "weights": weighted.against_one_curve,
    "ladder": weighted.over_a_ladder_of_shots,
    "confidence": weighted.at_low_confidence,
    "spread": weighted.errors_against_spread,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    for name in names:
        print(f"\n## {name}: {SECTIONS[name].__doc__}\n")
        rows = SECTIONS[name]()
        header = next(rows)
        print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
        for row in rows:
            print("|", " | ".join(row), "|", flush=True)
    if "time" in names:
        processor_time.draw_figure()


if __name__ == "__main__":
    main()
