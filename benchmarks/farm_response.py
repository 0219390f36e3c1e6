"""`python -m benchmarks.farm_response`: how well Tracking measures the farms' response."""

import numpy as np

from benchmarks.measure import table
from tests.outside import SHARED
from tests.tracking.made_up_farms import START, field_data, made_up_tests
from xlmilk.tracking.farm_response import measure_response

PLANTS = 400
CASES = {
    "A year each side": {},
    "The same, with no fall": {"fall": 0},
    "5 farms": {"farms": 5},
    "300 farms": {"farms": 300},
    "A test every 8 weeks": {"every": 8, "farms": 100},
    "6 months after": {"weeks_after": 26},
    "3 months after, with no fall": {"weeks_after": 13, "fall": 0},
    "6 months each side: no like seasons": {"weeks_before": 26, "weeks_after": 26},
    "The worst farms leave, and clean ones join": {"turnover": True, "fall": 0},
    "Two thirds non-detects": {"limits": (-1.2, -1.2)},
    "The limit rises tenfold, with no fall": {"limits": (-1.7, -0.7), "fall": 0},
    "Months share an SD of 0.3": {"shock": 0.3},
    "Half of a month's shock lasts into the next": {"carry": 0.5},
}


def main() -> None:
    rows = []
    for name, case in CASES.items():
        planted = case.get("fall", 0.3)
        found = [measure_response(made_up_tests(seed, **case), START) for seed in range(PLANTS)]
        falls = [each.fall for each in found if each.fall]
        rows.append(
            [
                name,
                f"{planted:.1f} / {round(np.mean([each.estimate for each in falls]), 2) + 0:.2f}",
                f"{np.median([each.high - each.estimate for each in falls]):.2f}",
                f"{np.mean([each.low <= planted <= each.high for each in falls]):.0%}",
                *(
                    f"{np.mean([each.verdict == said for each in found]):.0%}"
                    for said in ("fell", "too early")
                ),
            ]
        )
    table(
        [
            "Plants",
            "Fall: planted / mean found",
            "Margin",
            "Interval holds it",
            "Says fell",
            "Says too early",
        ],
        rows,
    )
    single = {"Made up, 0.3 planted": (made_up_tests(0), START)}
    if (path := SHARED / "field-data/lab-results.csv").exists():
        single["Cornell's survey, no program"] = field_data(path)
    rows = []
    for name, (tests, start) in single.items():
        each = measure_response(tests, start)
        assert each.fall
        interval = f"{each.fall.estimate:.2f} ({each.fall.low:.2f} to {each.fall.high:.2f})"
        rows.append(
            [name, str(each.farms), str(sum(each.tests)), str(each.like_months), interval, each.verdict]
        )
    table(["Results", "Farms", "Tests", "Like months", "Fall (95% interval)", "Verdict"], rows)


if __name__ == "__main__":
    main()
