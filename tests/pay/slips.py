"""A clerk's slips. Each changes the sheets as they stand when a month is to be closed."""

SLIPS = []


def slip(change):
    SLIPS.append(change)
    return change


def of_month(sheets, name, month, farm=None):
    date, who = (0, 1) if name == "Milk_received" else (1, 0)
    return [row for row in sheets[name][1:] if row[date][:7] == str(month) and farm in (None, row[who])]


def a_farm(sheets, month, draw):
    """One with milk all through this month and the last."""
    days = {}
    for day, name, _ in sheets["Milk_received"][1:]:
        days.setdefault(name, set()).add(day)
    recent = sorted(set().union(*days.values()))[-60:]
    halves = (set(recent[:30]), set(recent[30:]))
    return draw.choice([name for name, its in days.items() if all(len(its & half) >= 14 for half in halves)])


def remove(sheets, name, rows):
    gone = set(map(id, rows))
    sheets[name] = [row for row in sheets[name] if id(row) not in gone]


@slip
def rates_in_cents(sheets, month, draw):
    for row in sheets["Categories"][1:]:
        row[2] *= 100


@slip
def a_rate_mistyped(sheets, month, draw):
    sheets["Categories"][1][2] = 5


@slip
def a_limit_mistyped(sheets, month, draw):
    sheets["Categories"][4][1] = 13


@slip
def a_rule_changed(sheets, month, draw):
    sheets["Settings"][draw.choice([2, 3])][1] += 1


@slip
def a_load_with_a_digit_more_or_less(sheets, month, draw):
    draw.choice(of_month(sheets, "Milk_received", month, a_farm(sheets, month, draw)))[2] *= draw.choice(
        [10, 100, 0.01]
    )


@slip
def a_farm_in_kilograms(sheets, month, draw):
    for row in of_month(sheets, "Milk_received", month, a_farm(sheets, month, draw)):
        row[2] = round(row[2] / 2.2046)


@slip
def a_subtotal_among_the_loads(sheets, month, draw):
    rows = of_month(sheets, "Milk_received", month, a_farm(sheets, month, draw))
    sheets["Milk_received"].append([*rows[-1][:2], sum(row[2] for row in rows)])


@slip
def loads_pasted_twice(sheets, month, draw):
    sheets["Milk_received"] += [
        list(row) for row in of_month(sheets, "Milk_received", month)[-draw.choice([1, 20, 999]) :]
    ]


@slip
def last_months_loads_pasted_again(sheets, month, draw):
    earlier = [row for row in sheets["Milk_received"][1:] if row[0] < str(month)]
    sheets["Milk_received"] += [list(row) for row in earlier[-100:]]


@slip
def loads_sent_again_with_other_weights(sheets, month, draw):
    sheets["Milk_received"] += [
        [day, name, pounds + 7] for day, name, pounds in of_month(sheets, "Milk_received", month)
    ]


@slip
def a_week_of_loads_left_out(sheets, month, draw):
    first = draw.choice([1, 10, 24])
    rows = of_month(sheets, "Milk_received", month)
    remove(sheets, "Milk_received", [row for row in rows if first <= int(row[0][8:]) < first + 8])


@slip
def a_farms_loads_left_out(sheets, month, draw):
    farm = a_farm(sheets, month, draw)
    if of_month(sheets, "Lab_results", month, farm):
        remove(sheets, "Milk_received", of_month(sheets, "Milk_received", month, farm))


@slip
def a_name_misspelled(sheets, month, draw):
    name = draw.choice(["Milk_received", "Lab_results"])
    draw.choice(of_month(sheets, name, month))[name == "Milk_received"] += "x"


@slip
def a_wrong_year(sheets, month, draw):
    name = draw.choice(["Milk_received", "Lab_results"])
    row, date = draw.choice(of_month(sheets, name, month)), name == "Lab_results"
    row[date] = draw.choice(["2024", "2052"]) + row[date][4:]


@slip
def the_labs_file_forgotten(sheets, month, draw):
    remove(sheets, "Lab_results", [row for row in sheets["Lab_results"][1:] if row[1] >= str(month)])


@slip
def counts_per_litre(sheets, month, draw):
    for row in of_month(sheets, "Lab_results", month):
        row[2] = "<20" if row[2] == "<0.02" else row[2] * 1000


@slip
def a_correction_beside_its_result(sheets, month, draw):
    name, day, _ = draw.choice(of_month(sheets, "Lab_results", month))
    sheets["Lab_results"].append([name, day, 20])


@slip
def results_pasted_twice(sheets, month, draw):
    sheets["Lab_results"] += [list(row) for row in of_month(sheets, "Lab_results", month)]


@slip
def old_results_cleared(sheets, month, draw):
    remove(sheets, "Lab_results", [row for row in sheets["Lab_results"][1:] if row[1] < str(month)])


@slip
def rows_of_paid_lost(sheets, month, draw):
    remove(sheets, "Paid", draw.sample(sheets["Paid"][1:], 2))


@slip
def rows_of_paid_doubled(sheets, month, draw):
    sheets["Paid"] += sheets["Paid"][-3:]


@slip
def an_amount_on_paid_typed_over(sheets, month, draw):
    draw.choice(sheets["Paid"][1:])[2] = 12.34


@slip
def two_farms_merged(sheets, month, draw):
    gone = a_farm(sheets, month, draw)
    kept = draw.choice([row[0] for row in sheets["Suppliers"][1:] if row[0] != gone])
    sheets["Suppliers"].remove([gone])
    remove(sheets, "Lab_results", [row for row in sheets["Lab_results"] if row[0] == gone])
    for row in sheets["Milk_received"]:
        row[1] = kept if row[1] == gone else row[1]


@slip
def sheets_sorted_another_way(sheets, month, draw):
    for name in ("Milk_received", "Lab_results", "Paid"):
        sheets[name][1:] = sorted(sheets[name][1:], key=lambda row: str(row[2]))


@slip
def a_farm_entered_again_under_another_name(sheets, month, draw):
    farm = a_farm(sheets, month, draw)
    sheets["Suppliers"].append(["Newco"])
    sheets["Milk_received"] += [
        [day, "Newco", pounds] for day, _, pounds in of_month(sheets, "Milk_received", month, farm)
    ]
    sheets["Lab_results"] += [["Newco", *row[1:]] for row in sheets["Lab_results"] if row[0] == farm]


@slip
def another_unit_in_the_header(sheets, month, draw):
    sheets["Milk_received"][0][2] = "Volume (kg)"


@slip
def a_farm_renamed_except_in_the_lab(sheets, month, draw):
    farm = a_farm(sheets, month, draw)
    for name, column in (("Suppliers", 0), ("Milk_received", 1), ("Paid", 1)):
        for row in sheets[name]:
            row[column] = "Newco" if row[column] == farm else row[column]
