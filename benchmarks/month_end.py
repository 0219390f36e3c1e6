"""How often the review troubles a sound month, and how often a slip gets past it."""

from collections import Counter

from tests.pay.plant_year import findings_in_sound_months
from tests.pay.test_year_of_slips import year_of_slips

FIRST_SEED = 3_000
"""Other plants than the tests have."""


def main() -> None:
    for farms, plants in ((4, 40), (12, 40), (60, 15)):
        seeds = range(FIRST_SEED, FIRST_SEED + plants)
        months = [codes for seed in seeds for codes in findings_in_sound_months(seed, farms)]
        raised = dict(Counter(code for codes in months for code in codes))
        print(
            f"{farms} farms: {sum(map(bool, months))} of {len(months)} sound months have a finding {raised}"
        )
    years = [year_of_slips(seed, slips_a_month=3) for seed in range(FIRST_SEED, FIRST_SEED + 20)]
    fates = [each for its, _, _ in years for each in its]
    print(f"Slips: {dict(Counter(fate for _, _, fate in fates))}")
    print(f"Those that were paid: {dict(Counter(name for name, _, fate in fates if fate == 'paid'))}")
    print(
        f"Years in which every farm had its due: {sum(paid == due for _, paid, due in years)} of {len(years)}"
    )


if __name__ == "__main__":
    main()
