"""Numbers, counts, lengths and times as a sentence has them."""


def number(value: float) -> str:
    """Return a number to three figures or to its units, with an exponent only if extreme."""
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e9 else f"{value:.3g}"


def counted(count: int, noun: str) -> str:
    """Return "1 robot" or "1,200 samples"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def distance(*metres: float) -> str:
    """Return a length, or a width by a height, in the unit that suits it."""
    size, unit = (1000, "km") if max(metres) >= 10_000 else (1, "m")
    return " \N{MULTIPLICATION SIGN} ".join(number(each / size) for each in metres) + f" {unit}"


def duration(seconds: float) -> str:
    """Return a length of time in the unit that suits it."""
    units = ((2 * 86400, 86400, "days"), (7200, 3600, "h"), (120, 60, "min"))
    size, unit = next((each[1:] for each in units if seconds >= each[0]), (1, "s"))
    return f"{number(seconds / size)} {unit}"
