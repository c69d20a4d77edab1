"""Many classes on two embedded nodes, and memory over a run ten times as long.

Memory is that of every process, Ray's own included. The largest run needs 8 GiB.
"""

import argparse

import job
from command import report

from strikebook.sim.stress import Site

NODES = {"nodes": 2}
SHORT_RUN = 2_000_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    as_json = parser.parse_args().json
    figures: dict[str, float] = {}
    for classes in (8, 32, 80, 8, 80):
        measures = job.run(Site(), run={"classes": classes}, cluster=NODES)
        name = f"{classes}_classes"
        figures[f"{name}_per_second"] = max(figures.get(f"{name}_per_second", 0), measures.rate)
        figures[f"{name}_actors"] = sum(actor.role == "class" for actor in measures.summary.actors)
    figures["80_to_8"] = figures["80_classes_per_second"] / figures["8_classes_per_second"]
    for name, messages in (("short", SHORT_RUN), ("ten_times_as_long", 10 * SHORT_RUN)):
        measures = job.run(Site(), memory=True, run={"messages": messages}, cluster=NODES)
        figures[f"{name}_peak_mib"] = max(measures.memory)
    measures = job.run(Site(), "thousand-classes", memory=True, cluster=NODES)
    figures |= {
        "1000_classes_per_second": measures.rate,
        "1000_classes_series_quoted": measures.quoted_series,
        "1000_classes_peak_mib": max(measures.memory),
        "1000_classes_failovers": measures.summary.failovers,
    }
    report(figures, as_json)


if __name__ == "__main__":
    main()
