"""Seeded models of every route, each with requests that suit it and some that do not."""

from random import Random

from tests.properties.chains import SHAPES, draw, questions

_OF_TIME = ("R(t)", "R(2)", "R(T)", "density(t)", "density(2)", "hazard(t)", "hazard(1.5)")
_MOMENTS = ("MTTF", "variance", "sqrt(variance)", "R(MTTF)", "1 - R(3)", "diff(MTTF, lambda)")
_REPAIR = ("A", "U", "f", "MUT", "MDT", "MTBF", "A(t)", "U(2)", "mean_A(T)", "mean_A(3)")
_ODD = ("R(s)", "A(oo)", "R(oo)", "R(-1)", "R(n)", "MTTF(t)", "limiting", "MTTA", "R", "P[1]")
_FUNCTIONS = (
    *("hazard: lambda", "hazard: 2 lambda t", "hazard: lambda + k t", "hazard: k/(1 + t)"),
    *("hazard: (k/eta) (t/eta)^(k - 1)", "hazard: lambda exp(t/eta)", "hazard: k/t, t > 1"),
    *("density: lambda^2 t exp(-lambda t)", "density: k eta^k/t^(k + 1), t > eta"),
    *("density: exp(-((t - eta)/k)^2/2)/(k sqrt(2 pi))", "density: 2/(pi (1 + t^2))"),
    *("density: lambda^k t^(k - 1) exp(-lambda t)/gamma(k)", "density: 3/t^2, t > 1"),
    *("reliability: exp(-lambda t^2)", "reliability: 1/(1 + lambda t)^k", "reliability: 2^t"),
    *("reliability: 2 exp(-lambda t) - exp(-2 lambda t)", "reliability: exp(-t - t^3)"),
)
_CHANGING = ("lambda", "2 lambda t", "k/(1 + t)", "(k/eta) (t/eta)^(k - 1)", "mu", "lambda t^2")
_VALUES = {
    "lambda": ("0.01", "0.5", "1/3"),
    "mu": ("0.5", "2", "10"),
    "nu": ("0.02", "0.5"),
    "k": ("1", "2", "3"),
    "eta": ("2", "10"),
    "p": ("0.1", "0"),
}


def _valued(random, lines, share=0.6):
    used = set("".join(c if c.isalpha() else " " for c in " ".join(lines)).split())
    given = sorted(used & _VALUES.keys()) if random.random() < share else []
    return "\n".join([*lines, *(f"{name} = {random.choice(_VALUES[name])}" for name in given)])


def _requests(random, quantities, methods=(None,)):
    some = (random.sample(quantities, random.choice((1, 1, 2, 3))) for _ in range(6))
    return [((), None), *((finds, random.choice(methods)) for finds in some)]


def chain(random):
    seed = random.random()
    drawn = draw(seed, random.choice(SHAPES), random.random() < 0.4, random.randint(2, 5))
    asked = questions(drawn, seed)
    singles = [finds[0] for finds, _ in asked if len(finds) == 1]
    mixed = [(random.sample(singles, 3), None), (random.sample(_ODD + _OF_TIME, 1), None)]
    return drawn.text, [((), None), *random.sample(asked, 8), *mixed]


def components(random):
    repair = random.choice(("", ", repair = mu", ", repair = mu"))
    extra = random.choice(("", "", "", ", idle = 0", ", idle = nu", ", idle = 0, switch = p"))
    lines = [f"component X: count = {random.randint(1, 3)}, fail = lambda{repair}{extra}"]
    lines += [f"component {name}: fail = nu{repair}" for name in "YZ"[: random.randint(0, 2)]]
    lines = [f"{line}, capacity = {random.choice((10, 20, 30))}" for line in lines]
    rules = ("series", "parallel", "capacity >= 20", "X and (Y or Z)" if lines[2:] else "X")
    lines.append(f"works: {random.choice(rules)}")
    lines += random.choice(([], [], [], ["crews: 1"] * bool(repair), ["common cause: nu"]))
    asked = (*_OF_TIME[:4], *_MOMENTS[:2], *_REPAIR, "capacity", "limiting", "f[failed >= 1]")
    return _valued(random, lines, 0.85), _requests(random, asked, (None, None, None, "product"))


def fleet(random):
    repair = random.choice(("", ", repair = mu"))
    if random.random() < 0.5:
        idle = "" if repair else random.choice(("", ", idle = 0", ", idle = nu"))
        lines = [f"component X: count = N, fail = lambda{repair}{idle}"]
        rules = ("series", "parallel", "2 of N")
    else:
        fields = f"fail = lambda{repair}, capacity"
        count = random.choice((3, 17))
        lines = [f"component {n}: count = {count}, {fields} = {5 * ord(n) % 20 + 5}" for n in "XYZ"]
        rules = ("series", "parallel", "capacity >= 60", "X and (Y or 2 of Z)")
    lines.append(f"works: {random.choice(rules)}")
    asked = (*_OF_TIME[:4], *_MOMENTS[:2], *_REPAIR[:8], "capacity", "P[capacity <= 40]", "R(s)")
    return _valued(random, lines, 0.6 if "count = N" in lines[0] else 1), _requests(random, asked)


def changing_rates(random):
    if random.random() < 0.15:
        lines = ["time: discrete", "1 -> 2 : 1/(n + 2)", "2 -> 1 : 1/2", "down: 2"]
        return "\n".join(lines), _requests(random, ("R(3)", "P[1](2)", "MTTF", "A(2)", "R(n)"))
    arrows = ["1 -> 2", "2 -> 3", *random.choice(([], [], ["1 -> 3"], ["2 -> 1"], ["3 -> 1"]))]
    rates = [random.choice(_CHANGING[1:4]), *random.choices(_CHANGING, k=2)]
    lines = [f"{arrow} : {rate}" for arrow, rate in zip(arrows, rates, strict=False)]
    lines += ["down: 3", "count moves: 1 -> 2 = 1", "reward output: 1 = 10, 2 = 5"]
    asked = (*_OF_TIME, *_MOMENTS[:2], "P[2](t)", "A(1)", "mean_A(2)", "total[moves](T)", "A")
    asked += ("absorb[3]", "MTTA", "total[output](2)", "transient", "f")
    return _valued(random, lines, 0.8), _requests(random, asked)[:5]


def lifetime(random):
    text = _valued(random, [random.choice(_FUNCTIONS)])
    return text, _requests(random, (*_OF_TIME, *_MOMENTS, *_ODD[:5], "A"))


KINDS = (*[chain] * 6, components, components, fleet, changing_rates, lifetime)


def model(seed):
    """Its kind, its text, and its requests, each the quantities and the method."""
    kind = KINDS[seed % len(KINDS)]
    return kind.__name__, *kind(Random(seed))
