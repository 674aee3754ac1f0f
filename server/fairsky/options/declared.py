"""Every option of every stage. A new one takes an entry here, and a field of the same name in the stage's request."""

from dataclasses import replace

from fairsky.options.option import Option

_MILLION = 10**6

# Any search

GAP = Option("gap", "number", "Stop once the plan is proven this close to the best.", 0.001, "SHARE")
SEED = Option("seed", "integer", "Of the random search.", 0, most=2**31 - 1)

# The day, and the time

NOW = Option("now", "time", "The time now. Flights that have left stay as they are.")
ZONE = Option(
    "zone", "text", "The clock of all times: UTC, local for the airport's own, or a name.", "UTC", "UTC|local|NAME"
)
RESTRICTIONS = (
    Option(
        "cuts",
        "texts",
        "A restriction, such as EWR:arrival=30/h@14:00-21:00 or ORD:arrival=60%@18:00/4h; may be repeated.",
        (),
        "NAME:KIND=AMOUNT[@START-END]",
        flag="--cut",
    ),
    Option(
        "advisories",
        "advisories",
        "An FAA ground delay program or ground stop, or its cancellation, as published; may be repeated.",
        (),
        "FILE",
        flag="--advisory",
    ),
    ZONE,
)
"""The arguments of `restrict`, whose scenario a stage is then given."""
CONNECTIONS = Option(
    "connections",
    "switch",
    "Whether a flight waits for its inbound aircraft.",
    True,
    flag="--connections/--no-connections",
    field="drop_connections",
    when_set=False,
)
WEATHER = Option("weather", "weather", "Fit every outcome of these fronts.", metavar="FRONTS", field="forecast")
_NOTICE = Option(
    "notice_minutes",
    "minutes",
    "Leave alone the flights that leave this soon, and ask no other to.",
    0,
    flag="--notice",
    field="notice",
)

# What a program controls

PROGRAM = (
    Option(
        "program.airports",
        "codes",
        "Control only these, such as ORD or ORD:arrival.",
        flag="--control-airports",
        field="scope.airports",
    ),
    Option("program.sectors", "codes", "Control only these sectors.", flag="--control-sectors", field="scope.sectors"),
    Option("program.start", "time", "When the program begins.", flag="--control-from", field="scope.start"),
    Option("program.end", "time", "When the program ends.", flag="--control-until", field="scope.end"),
    Option(
        "program.exempt",
        "codes",
        "Exempt these flights, separated by commas.",
        metavar="FLIGHTS",
        flag="--exempt",
        field="scope.exempt_flights",
    ),
    Option(
        "program.exempt_beyond_minutes",
        "whole minutes",
        "Exempt distant flights: those that fly for longer than this.",
        flag="--exempt-beyond",
        field="scope.longest_flight",
    ),
    Option(
        "program.exempt_beyond_miles",
        "integer",
        "Exempt the flights from further away than so many nautical miles.",
        metavar="NM",
        flag="--exempt-beyond-miles",
        field="scope.exempt_beyond_miles",
    ),
    Option(
        "program.centres",
        "codes",
        "Delay only flights that take off in these centres, such as ZNY,ZBW.",
        flag="--centres",
        field="scope.centres",
    ),
    Option(
        "program.reserve_per_hour",
        "integer",
        "Keep so many arrivals an hour for pop-up flights.",
        metavar="PER_HOUR",
        flag="--reserve",
        field="scope.reserve_per_hour",
    ),
)

# Fairness

FAIRNESS = Option("fairness", "weights", "Weigh a metric; may be repeated.", metavar="NAME=WEIGHT")
EXTRA_COST = Option(
    "extra_cost",
    "share",
    "Find the fairest plan within this much of the least cost, such as 10%. Metrics then need no weights.",
)
ORDER = (
    Option(
        "fair_airports",
        "airports",
        "Count order at the N busiest airports, or at these, separated by commas.  [default: all]",
    ),
    Option("fair_sectors", "sectors", "Count order in these sectors, separated by commas.", ()),
)

# The stages

RBS = (*RESTRICTIONS, *ORDER, CONNECTIONS, *PROGRAM, replace(NOW, name="program.now", flag="--now", field="scope.now"))

PLAN = (
    GAP,
    Option(
        "method",
        "word",
        "The fast path, or the thesis's model written out whole.",
        "auto",
        words=("auto", "monolithic"),
    ),
    FAIRNESS,
    *RBS,
    SEED,
)

FRONTIER = (
    Option("metric", "text", "The fairness metric to trade against cost.", "reversal", "NAME"),
    Option("points", "integer", "The most plans to solve.", 6, least=2, most_served=100),
    Option("weights", "numbers", "Solve at these weights, and choose none.", metavar="W,W,..."),
    GAP,
    *RBS,
)

SET_SLOT = (NOW, Option("push", "switch", "Make room by moving the queue behind it back.", False))

COMPRESS = (NOW, _NOTICE)

REVISE = (
    replace(NOW, required=True),
    *RESTRICTIONS,
    replace(_NOTICE, default=30),
    Option(
        "stability_cost",
        "number",
        "The price of moving a flight later. One period of ground delay costs 1.",
        1.0,
        "COST",
    ),
    Option("force", "switch", "Look for a better plan even if nothing is new.", False),
    replace(WEATHER, help="Fit every outcome of these fronts, in the place of the plan's own."),
    Option(
        "keep_weather",
        "switch",
        "Whether the plan goes on fitting the weather that it was made for.",
        True,
        flag="--keep-weather/--drop-weather",
        field="drop_weather",
        when_set=False,
    ),
    *PROGRAM,
    GAP,
    SEED,
)

TRADING_MODEL = Option(
    "model", "text", "monotone, vossen-ball, or any other installed trading model.", "monotone", "NAME"
)
TRADING_OBJECTIVE = Option(
    "objective",
    "word",
    "The most trades, the most with equal counts, the most less a weighted deviation, or the highest value.",
    "most",
    words=("most", "equal", "balanced", "value"),
)
TRADING_RULES = (
    TRADING_MODEL,
    TRADING_OBJECTIVE,
    Option(
        "deviation_weight",
        "number",
        "Under balanced, the trades given up for each unit of deviation among airlines.",
        0.5,
        "WEIGHT",
        most_served=_MILLION,
    ),
    Option("max_new_reversals", "integer", "Let trading reverse at most N more pairs.", most_served=_MILLION),
    Option(
        "pin",
        "word",
        "What a flight in no executed offer keeps.",
        "trajectory",
        words=("trajectory", "landing"),
        field="pin_landings_only",
        when_set="landing",
    ),
)
CLEARING = (GAP, SEED)
"""On a server, a round's rules are fixed when it opens, and these are chosen when it is cleared."""

ADAPT = (
    replace(WEATHER, help="What the weather may do.", required=True),
    Option(
        "policy",
        "word",
        "A plan for every outcome, or the thesis's fractional rules.",
        "tree",
        words=("tree", "affine"),
    ),
    Option(
        "goal",
        "word",
        "For a tree: the worst cost and then the mean, or the mean alone.",
        "worst",
        words=("worst", "expected"),
        field="expected_cost",
        when_set="expected",
    ),
    Option(
        "stage_minutes",
        "whole minutes",
        "How often the policy takes in what it has seen.  [default: each period for a tree, 60 for rules]",
        field="stage",
    ),
    Option("two_stage", "switch", "Let the rules see the whole outcome once it begins, as in the thesis.", False),
    Option(
        "margin",
        "integer",
        "Search the policies that land no flight more than this much later than the robust plan.",
        1,
        "PERIODS",
    ),
    *RESTRICTIONS,
    GAP,
)

OBSERVE = (replace(NOW, help="The time now.", required=True), GAP)
