"""Every setting, declared once for the template, the reader and the reference page."""

from dataclasses import replace

from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.schema.growth import CONSTANT_CHAIN, FIVE_STAGE_CHAIN
from xlmilk.reference import PAPER
from xlmilk.units.system import PAY_UNITS

WORKBOOK_FORMAT = 3
MOST_YEARS = 30
_EXPERIMENT = f"{PAPER}, section 2.3.1"

FORMAT = Field(
    "Workbook format",
    "whole",
    help="Tells xlmilk how to read this workbook. Leave it as it is.",
    minimum=1,
    default=1,
)
PLANT = Field("Plant", "text", help="The name shown on the results.", synonyms=("Plant name",))
CURRENCY = Field(
    "Currency",
    "text",
    default="$",
    help=(
        "A symbol or an ISO code, such as EUR. Changing it converts nothing that is typed: restate the"
        " amounts, with their units and headers."
    ),
)
RATE = Field(
    "Exchange rate",
    unit="currency per USD",
    local_unit="{currency} per USD",
    minimum=0.1,
    maximum=1e8,
    help="Converts the defaults, which are in USD, and nothing that you type. Needed if any of them is used.",
)
PAY_UNIT = Field(
    "Pay unit",
    "choice",
    choices=tuple(PAY_UNITS),
    default="cwt",
    help="The amount of milk that premiums are paid on. An amount with a unit beside it stays in that unit.",
)
BUDGET = Field(
    "Daily budget",
    unit="$/day",
    measure="per_day",
    minimum=-1e12,
    synonyms=("Budget",),
    help="The most that you would spend a day, net of penalty income. Asks for the best plan within it.",
)
FEWEST_SPOILED, SHELF_LIFE = "Fewest spoiled", "Shelf life"
PLAN_FOR = Field(
    "Plan for",
    "choice",
    choices=(SHELF_LIFE, FEWEST_SPOILED),
    help="What the budget is to buy. Blank is Fewest spoiled if there is a Code date, and else Shelf life.",
)
SPOILAGE_TARGET = Field(
    "Spoilage target",
    "percent",
    "%",
    maximum=100,
    help="Asks for the cheapest plan with which at most this share of packages is spoiled at the Code date.",
)
SPOILED_COST = Field(
    "Cost of a spoiled package",
    unit="$/package",
    measure="per_package",
    maximum=1000,
    help=(
        "What you lose on a package that would be spoiled at the Code date; most are drunk before it. Adds"
        " the best-return plan, NPV, IRR and payback."
    ),
)
TARGET = Field(
    "Shelf-life target",
    unit="days",
    positive=True,
    maximum=365,
    synonyms=("Target", "Target shelf life"),
    help="Asks for the cheapest way to this average shelf life. Give this or Spoilage target, not both.",
)
HORIZON = Field(
    "Planning horizon",
    unit="years",
    positive=True,
    maximum=MOST_YEARS,
    default=5,
    source=_EXPERIMENT,
    synonyms=("Horizon",),
    help="How far ahead the milk is projected. Not used when Deliveries has rows.",
)
SEED = Field(
    "Random seed",
    "whole",
    maximum=2**53,
    default=1,
    synonyms=("Seed",),
    help="The same seed gives the same projection. Try others to see how much is chance.",
)
PROGRAM = Field(
    "Premium program",
    "choice",
    choices=("Optional", "Required", "Excluded"),
    default="Optional",
    help="Whether a plan may, must or must not test farms and pay them by spore count.",
)
MAXIMUM_PREMIUM = Field(
    "Maximum premium",
    unit="$/cwt",
    measure="per_pay_unit",
    maximum=1000,
    default=2.40,
    source=_EXPERIMENT,
    help="The most that any category is paid.",
)
MAXIMUM_PENALTY = Field(
    "Maximum penalty",
    unit="$/cwt",
    measure="per_pay_unit",
    maximum=1000,
    either_sign=True,
    default=0.60,
    source=_EXPERIMENT,
    help="The most that the worst category is charged. 0 allows no penalty.",
)
MAXIMUM_INCENTIVE = Field(
    "Maximum incentive",
    unit="$/cwt",
    measure="per_pay_unit",
    maximum=1000,
    default=0.48,
    source=_EXPERIMENT,
    help=(
        "The incentive is the average premium that farms could win by improving. Past this, they improve no"
        " more."
    ),
)
STEP = Field(
    "Premium step",
    unit="$/cwt",
    measure="per_pay_unit",
    maximum=100,
    default=0.01,
    help="Premiums are whole multiples of this. 0 allows any amount, as in the paper.",
)
TEST_COST = Field(
    "Spore test cost",
    unit="$/test",
    measure="per_test",
    maximum=1e6,
    source=_EXPERIMENT,
    help="Blank: $21 for up to 10 suppliers, $16 for 11 to 20, and $11 for more.",
    help_in_other_units="Blank: the paper's price for this many suppliers, at the Exchange rate.",
)
GAP = Field(
    "Minimum gap between categories",
    unit="$/cwt",
    measure="per_pay_unit",
    maximum=1000,
    default=0,
    help="In a program, each category is paid at least this much more than the next.",
)
MAXIMUM_GAP = Field(
    "Maximum gap between categories",
    unit="$/cwt",
    measure="per_pay_unit",
    maximum=1000,
    help="No category is paid more than this above the next, the penalty included. Blank: no limit.",
)
TEST_EVERY = Field(
    "Test every",
    "whole",
    "weeks",
    minimum=1,
    maximum=52,
    default=1,
    help="Each farm is tested once in so many weeks. Only tests that are taken are paid for.",
)
TESTS_AVERAGED = Field(
    "Tests averaged",
    "whole",
    "tests",
    minimum=1,
    maximum=52,
    default=1,
    help="Milk is graded on the geometric mean of so many of the farm's latest tests; try 4.",
)
PROGRAM_START = Field(
    "Program start",
    "date",
    help="The contract's first day, as 2027-01-04. Test periods run from it. Needed to settle a month.",
)
TRIAL_UNTIL = Field(
    "Trial until",
    "date",
    help="Up to and including this day, amounts are shown to the farms and not paid. Blank: no trial.",
)
PENALTIES_FUND = Field(
    "Penalties may fund equipment",
    "yes/no",
    default=True,
    help="No: penalty income may not exceed the premiums paid plus the testing.",
)
LOST_MILK = Field(
    "Value of lost milk",
    unit="$/cwt",
    measure="per_pay_unit",
    maximum=10_000,
    help="Prices the shrinkage on Costs; about 20 is usual. Blank leaves shrinkage out, as the paper does.",
    help_in_other_units="Prices the shrinkage on Costs: give your milk price. Blank leaves shrinkage out.",
)
DAY_VALUE = Field(
    "Value of one more day",
    unit="$/package",
    measure="per_package",
    maximum=1000,
    help=(
        "What a day of shelf life earns or saves on each package. Adds the best-return plan, NPV, IRR and"
        " payback. Give this or Cost of a spoiled package, not both."
    ),
)
DISCOUNT_RATE = Field(
    "Discount rate",
    "percent",
    "% a year",
    maximum=100,
    default=6,
    source="the lease rate in the paper's program",
    help="Turns a purchase price into a daily cost, and discounts the cash flow.",
)
CONFIDENCE = Field(
    "Confidence",
    "percent",
    "%",
    minimum=50,
    maximum=99,
    help=(
        "Plans must keep the budget or meet the target in this share of futures; try 90. Blank plans on one"
        " projected future, as in the paper."
    ),
)
NEXT_EFFORT = Field(
    "Next-category effort",
    maximum=1,
    default=0.7,
    source=_EXPERIMENT,
    help="The weight that a farm gives the premium one category above its usual one.",
)
SECOND_EFFORT = Field(
    "Second-category effort",
    maximum=1,
    default=0.3,
    source=_EXPERIMENT,
    help="The weight that it gives the premium two categories above.",
)
PACKAGES_PER_CWT = Field(
    "Packages per cwt",
    minimum=0.01,
    maximum=10_000,
    default=24,
    source=_EXPERIMENT,
    help="24 for half gallons.",
    measure="packages",
    local_name="Packages per {pay_unit}",
    help_in_other_units="Change it together with Package size.",
)
PACKAGE_SIZE = Field(
    "Package size",
    unit="mL",
    minimum=5,
    maximum=5e6,
    default=1900,
    source=f"{PAPER}, section 2.2",
    help="Turns counts per mL into counts per package.",
)
SPORE_FREE = Field(
    "Spore-free shelf life",
    unit="days",
    minimum=1,
    maximum=365,
    default=34,
    source=f"{PAPER}, Table 7",
    help="How long a package without a spore keeps. The growth model never gives more.",
)
SOURCE = Field(
    "Shelf-life source",
    "choice",
    choices=("Table", "Growth model"),
    default="Table",
    help=(
        "Table uses the Shelf life sheet, and knows only spores. Growth model works shelf life out, and is"
        " needed for contamination, Keeping quality and Code date."
    ),
)
CHAIN = Field(
    "Cold chain in use",
    "text",
    help="One of the chains on the Cold chain sheet. Blank takes the first.",
    suggestions=(CONSTANT_CHAIN, FIVE_STAGE_CHAIN),
)
THRESHOLD = Field(
    "Spoilage threshold",
    unit="log10 CFU/mL",
    minimum=1,
    maximum=10,
    default=6,
    source=f"{PAPER}, section 2.2",
    help="The bacterial count above which a package is spoiled: 6 is a million per mL.",
)
ALLOWED_SHARE = Field(
    "Share allowed to spoil",
    "percent",
    "%",
    positive=True,
    maximum=99,
    default=5,
    source=f"{PAPER}, section 2.2",
    synonyms=("Share of packages allowed to spoil",),
    help="Shelf life ends on the first day that this share of packages is spoiled.",
)
SIMULATED = Field(
    "Packages simulated",
    "whole",
    minimum=100,
    maximum=1_000_000,
    default=50_000,
    source=f"{PAPER}, section 2.3.2",
    help="How many trips through the cold chain are drawn.",
)
SPORES_VARY = Field(
    "Spores per package",
    "choice",
    choices=("Fixed", "Poisson"),
    default="Fixed",
    source=f"{PAPER}, section 2.3.2",
    help=(
        "Fixed gives every package the mean count. Poisson gives whole spores, so that some packages hold"
        " none."
    ),
)
CONTAMINATED = Field(
    "Contaminated packages",
    "percent",
    "%",
    maximum=100,
    synonyms=("Contamination",),
    help=(
        "The share that bacteria get into after pasteurization, before any row of Costs prevents some. Blank:"
        " fitted to Keeping quality, or else none."
    ),
)
SPORE_SPEED = Field(
    "Spore growth speed",
    unit="times the reference",
    minimum=0.05,
    maximum=20,
    help="2 makes spores spoil milk in half the time. Blank: fitted to Keeping quality, or else 1.",
)
CONTAMINANT_SPEED = replace(
    SPORE_SPEED,
    name="Contaminant growth speed",
    help="The same for contaminants. Blank: fitted to Keeping quality, or else 1.",
)
CODE_DATE = Field(
    "Code date",
    unit="days",
    positive=True,
    maximum=365,
    help="The date on the carton, in days after filling. Plans are judged by the share spoiled by that day.",
)
ON_TARGET = Field(
    "Packages on target",
    "percent",
    "%",
    minimum=1,
    maximum=100,
    help="The share of packages that must reach the target; try 95. Blank: only their average must.",
)

SECTIONS = {
    "What to find": (PLANT, BUDGET, PLAN_FOR, SPOILAGE_TARGET, TARGET, ON_TARGET, HORIZON, CONFIDENCE),
    "What spoils our packages?": (SOURCE, CONTAMINATED, CODE_DATE),
    "Which currency and units?": (CURRENCY, RATE, PAY_UNIT),
    "What may the contract with farms say?": (
        PROGRAM,
        MAXIMUM_PREMIUM,
        MAXIMUM_PENALTY,
        STEP,
        GAP,
        MAXIMUM_GAP,
        PENALTIES_FUND,
        TEST_EVERY,
        TESTS_AVERAGED,
        TEST_COST,
    ),
    "When does the contract run?": (PROGRAM_START, TRIAL_UNTIL),
    "What is it worth?": (LOST_MILK, SPOILED_COST, DAY_VALUE, DISCOUNT_RATE),
    "How do farms respond?": (MAXIMUM_INCENTIVE, NEXT_EFFORT, SECOND_EFFORT),
    "What is a package?": (PACKAGES_PER_CWT, PACKAGE_SIZE, SPORE_FREE),
    "How does the growth model work?": (
        CHAIN,
        THRESHOLD,
        ALLOWED_SHARE,
        SPORE_SPEED,
        CONTAMINANT_SPEED,
        SIMULATED,
        SPORES_VARY,
    ),
    "Technical": (SEED, FORMAT),
}
SETTINGS = tuple(setting for section in SECTIONS.values() for setting in section)
GROWTH_SETTINGS = (CODE_DATE, CHAIN, THRESHOLD, ALLOWED_SHARE, SIMULATED, SPORES_VARY)
"""Those that Table leaves unused."""
FITTED_SETTINGS = (CONTAMINATED, CONTAMINANT_SPEED, SPORE_SPEED)
"""In the order of a calibration's figures."""
