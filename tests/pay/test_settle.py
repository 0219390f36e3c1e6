import datetime as dt
import random
from dataclasses import replace
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pay.made_up import NAMES, TERMS, closed, records
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.settle import settle

MARCH, APRIL, MAY = (Month(2027, number) for number in (3, 4, 5))


def test_a_period_is_graded_on_the_geometric_mean_of_the_latest_results_up_to_its_end():
    loads = [("Ash", day, 10_000) for day in ("2027-03-01", "2027-03-15", "2027-03-31")]
    counts = {"2027-03-14": 0.01, "2027-03-28": 1, "2027-04-11": 4, "2027-04-12": 0.001}
    found = records(loads, [("Ash", *each) for each in counts.items()], test_every=2, tests_averaged=2)
    [account] = settle(found, MARCH).accounts
    # 0.01 alone; then 0.1, which is on the limit; then 2.
    assert [line.category for line in account.lines] == [0, 0, 2]
    assert account.amount == 3500 + 3500 - 6000


def test_a_result_lasts_for_its_own_period_and_two_more():
    loads = [("Ash", day, 100) for day in ("2027-03-21", "2027-03-22")] + [("Birch", "2027-03-02", 100)]
    ash, birch = settle(records(loads, [("Ash", "2027-03-01", 5)]), MARCH).accounts
    assert ([line.category for line in ash.lines], ash.amount, birch.amount) == ([2, None], -60, 0)


def test_half_a_cent_is_rounded_once_and_away_from_zero():
    # 287 lb at $0.35 is $1.0045, and 290 lb is $1.015, which a binary fraction puts just below the half.
    loads = [("Ash", "2027-03-01", 287), ("Ash", "2027-03-08", 3), ("Birch", "2027-03-01", 2.5)]
    results = [("Ash", "2027-03-01", 0.01), ("Birch", "2027-03-01", 9)]
    assert [each.amount for each in settle(records(loads, results), MARCH).accounts] == [102, -2]


def test_a_trial_is_shown_and_not_paid_and_milk_before_the_start_is_neither():
    loads = [("Ash", f"2027-03-{day:02}", 1000) for day in (1, 9, 10, 11)]
    found = records(
        loads, [("Ash", "2027-03-05", 0.01)], start=dt.date(2027, 3, 5), trial_until=dt.date(2027, 3, 10)
    )
    march = settle(found, MARCH)
    assert (march.accounts[0].amount, march.total) == (1050, 350)
    assert settle(closed(march), APRIL).total == 0


def test_a_month_whose_milk_was_all_on_trial_need_not_be_closed():
    loads = [("Ash", day, 1000) for day in ("2027-03-30", "2027-04-10", "2027-05-03")]

    def skipped(trial_until):
        return settle(records(loads, [], trial_until=trial_until), MAY).never_settled

    assert skipped(dt.date(2027, 3, 29)) == (MARCH, APRIL)
    assert skipped(dt.date(2027, 4, 9)) == (APRIL,)
    assert skipped(dt.date(2027, 4, 10)) == ()


def test_closing_twice_pays_nothing_twice_and_a_new_schedule_reprices_nothing():
    loads = [("Ash", day, 1000) for day in ("2027-03-30", "2027-04-01", "2027-05-03")]
    after = closed(settle(records(loads, [("Ash", "2027-03-30", 0.01)]), MARCH))
    after = replace(after, terms=replace(TERMS, rates=(Decimal(1), Decimal(0), Decimal(0))))
    assert (settle(after, MARCH).total, settle(after, MARCH).rows_to_record()) == (0, [])
    assert (settle(after, APRIL).total, settle(after, MAY).never_settled) == (1000, (APRIL,))
    assert settle(replace(after, closed_terms={}), APRIL).accounts[0].adjustments == {MARCH: 650}


@settings(max_examples=30)
@given(seed=st.integers(0, 10**6), weeks=st.integers(1, 3), averaged=st.integers(1, 4))
def test_results_that_arrive_late_in_any_order_end_in_the_same_total_paid(seed, weeks, averaged):
    rng, rules = random.Random(seed), {"test_every": weeks, "tests_averaged": averaged}
    days = [TERMS.start + dt.timedelta(day) for day in range(92)]
    loads = [(name, day, round(rng.uniform(500, 9000), 1)) for name in NAMES for day in rng.sample(days, 50)]
    results = [(name, day, 10 ** rng.gauss(-0.5, 0.8)) for name in NAMES for day in rng.sample(days, 9)]
    arrives = [rng.randint(0, 3) for _ in results]
    state, total = records(loads, [], **rules), 0
    for at, month in enumerate((MARCH, APRIL, MAY, MAY.next)):
        known = records([], [each for each, when in zip(results, arrives) if when <= at]).results
        settlement = settle(replace(state, results=known), month)
        state, total = closed(settlement), total + settlement.total
    on_time = [settle(records(loads, results, **rules), month) for month in (MARCH, APRIL, MAY)]
    assert total == sum(each.total for each in on_time)
    assert state.paid == {each.month: {one.supplier: one.amount for one in each.accounts} for each in on_time}
