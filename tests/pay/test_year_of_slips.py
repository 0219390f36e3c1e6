"""A year of month ends, with slips."""

import random
from collections import Counter

import pytest

from tests.pay.plant_year import MONTHS, PlantYear, draft, findings_in_sound_months
from tests.pay.slips import SLIPS
from xlmilk.errors import InputError


def amounts(run):
    return {each.name: each.to_pay for each in run.settlement.accounts if each.to_pay}


def fate(sheets, month, sound):
    """A finding that the sound month has too does not count as catching the slip."""
    try:
        run = draft(sheets, month)
        run.closed([each.code for each in sound.review.findings], strict=True)
    except InputError:
        return "stopped"
    return "harmless" if amounts(run) == amounts(sound) else "paid"


def year_of_slips(seed, slips_a_month, farms=8):
    """The fate of each slip, what each farm was paid, and what it was due."""
    plant, draw, fates, paid = PlantYear(seed, farms), random.Random(seed), [], Counter()
    slips = draw.sample(SLIPS, len(SLIPS)) * 12
    for month in MONTHS:
        sound = draft(plant.sheets(month), month)
        for slip in (slips.pop() for _ in range(slips_a_month if month > MONTHS[0] else 0)):
            slip(sheets := plant.sheets(month), month, draw)
            fates.append((slip.__name__, str(month), fate(sheets, month, sound)))
        paid.update(plant.close(sound))
    january = MONTHS[-1].next
    paid.update(plant.close(draft(plant.sheets(january), january)))
    return fates, paid, plant.due()


@pytest.mark.parametrize("seed", [1, *(pytest.param(each, marks=pytest.mark.slow) for each in (2, 3, 4, 5))])
def test_each_slip_is_stopped_or_harmless_and_every_farm_has_its_due_once(seed):
    fates, paid, due = year_of_slips(seed, slips_a_month=3)
    assert len({name for name, _, _ in fates}) == len(SLIPS)
    assert [each for each in fates if each[2] == "paid"] == []
    assert paid == due and len(due) == 8


@pytest.mark.slow
def test_at_most_one_sound_month_in_twenty_has_a_finding():
    months = [codes for seed in range(10) for codes in findings_in_sound_months(seed, 12)]
    assert len(months) == 120 and sum(map(bool, months)) <= 6, [each for each in months if each]
