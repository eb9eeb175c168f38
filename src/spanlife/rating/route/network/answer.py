"""A register's answer in plain words, and what a reader must know before relying on it."""

from collections import Counter
from collections.abc import Iterator

from spanlife.rating.assessment.crossings import train_lines
from spanlife.rating.decisions.inputs import assumptions
from spanlife.rating.fragility.assessment import TOP_RA, ra_name
from spanlife.rating.route.network.levels import BUILTIN, CALCULIX, FORMULA, LEVELS, UNRATED
from spanlife.rating.route.network.register import Register
from spanlife.rating.route.network.selection import GAP
from spanlife.rating.route.network.tables import Tables, spans
from spanlife.rating.route.study import MARGIN
from spanlife.rating.study.cautions import holders, listed

BY = {FORMULA: "by formula", BUILTIN: "by the built-in model", CALCULIX: "by CalculiX"}
MOST_SAID = 12
"""The lines, or the bridges that fall short, that the answer names. The tables have them all."""
_REASONS = {"budget": "budget too low", "no action": "no action is enough", UNRATED: "unrated"}


def answer(tables: Tables) -> list[str]:
    """Return the levels that were reached, each line's rating and trains, and the programme."""
    return [*headline(tables), *line_ratings(tables), *programme(tables)]


def headline(tables: Tables) -> list[str]:
    """Return how many bridges reached each level, and those that are unrated."""
    network, entries = tables.network, tables.network.register.entries
    reached = Counter(known.level for known in network.known.values())
    counts = [f"{reached[level]:,} {BY[level]}" for level in LEVELS if reached[level]]
    rated = f"{len(network.known):,} of {len(entries):,} bridges are rated"
    return [
        f"{rated}{': ' * bool(counts)}{listed(counts)}.",
        *(f"{entries[place].name} is unrated: {why}" for place, why in network.unrated.items()),
    ]


def line_ratings(tables: Tables) -> Iterator[str]:
    """Yield each line's rating today and in the last year, and its trains' speeds."""
    register = tables.network.register
    route, speed = register.route, register.route.rated_speeds[-1]
    rows = tables.route[tables.route["speed_mph"] == speed].to_dict("records")
    top = {(row["line"], row["year"]): row for row in rows}
    for line in list(register.lines)[:MOST_SAID]:
        parts = []
        for year in dict.fromkeys((route.year, route.rated_years[-1])):
            row = top[line, year]
            if row["status"] == UNRATED:
                parts.append(f"unrated in {year}, as {row['governing_bridge']} is")
                continue
            bridge = f"{row['governing_bridge']}, " * bool(row["ra_continuous"] < TOP_RA)
            parts.append(f"{ra_name(row['ra_continuous'])} in {year} ({bridge}{BY[row['level']]})")
        yield f"{line} at {speed:g} mph, if nothing is done: {'; '.join(parts)}."
        own = tables.trains[(tables.trains["line"] == line) & (tables.trains["year"] >= route.year)]
        named = [listed(each.split("; ")) for each in own["failing_bridges"]]
        yield from (f"  {each}" for each in train_lines(own.assign(governing_member=named)))
    if len(register.lines) > MOST_SAID:
        yield f"lines.csv has all {len(register.lines):,} lines."


def programme(tables: Tables) -> Iterator[str]:
    """Yield what the programme costs, and what it does not keep."""
    if not (asked := tables.network.register.route.programme):
        return
    last, short = tables.network.register.route.rated_years[-1], tables.shortfall
    budget = f"{asked.budget_per_year:,.0f} {asked.currency} a year"
    cost = f"{tables.chosen[1].present_cost:,.0f} {asked.currency}"
    count = tables.programme["bridge"].nunique()
    work = f"work or limits on {count:,} bridge{'s' * (count != 1)}, at a present cost of {cost}"
    work = f"{work}{' (assumed costs)' * asked.costs_assumed}" if count else "no work"
    if short.empty:
        yield f"Within {budget}, the programme keeps the traffic to {last} with {work}."
        return
    yield (
        f"No programme within {budget} keeps the traffic to {last}. The best has {work}, and is "
        f"{len(short):,} bridge-years short."
    )
    runs, worst = spans(short, ["bridge", "reason"]), short.groupby("bridge")["utilisation"].max()
    for row in runs.head(MOST_SAID).to_dict("records"):
        over = f", by up to {worst[row['bridge']] - 1:.0%}" * (row["reason"] != UNRATED)
        yield f"  {row['bridge']} is short in {row['years']} ({_REASONS[row['reason']]}){over}."
    if len(runs) > MOST_SAID:
        yield "  shortfall.csv has the rest."
    if (short["reason"] == "budget").any() and tables.enough > asked.budget_per_year:
        enough = f"{tables.enough:,.0f} {asked.currency}"
        yield f"About {enough} a year would remove every shortfall that the listed actions can."


def basis(register: Register) -> str:
    """Return what every rating of a register rests on."""
    return (
        "Each rating is of one unfavourable bridge, with weak steel and deep, even loss. It has no "
        f"interval. A formula's load is divided by {register.route.margin:g}, and any rating that "
        "CalculiX has not confirmed is for screening."
    )


def cautions(tables: Tables) -> list[str]:
    """Return the cautions on the inputs, and on the levels and the programme."""
    register = tables.network.register
    route, found = register.route, [*register.cautions(), basis(register)]
    if route.margin < MARGIN:
        found.append(f"margin is below the audited {MARGIN:g}, so ratings may be too high.")
    if route.programme and route.programme.costs_assumed:
        found.append("The costs are assumed, and so is every sum of money here.")
    if (gap := tables.chosen[1].gap) > GAP:
        found.append(
            f"The search for a programme ended early. One up to {gap:.1%} better may exist."
        )
    names = holders((e.name, map(str, assumptions(e.study))) for e in register.entries)
    everyone = len(register.entries)
    return found + [f"{listed(x)}: " * (len(x) < everyone) + text for text, x in names.items()]
