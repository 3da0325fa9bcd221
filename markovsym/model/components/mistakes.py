"""What can be wrong with a system as a whole, however it was written."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...algebra.signs import sign_of
from ...errors import InputError, Place, Problem
from ...notation.build import sub
from ...notation.printer import plain
from ...notation.tree import ONE
from ...notation.walk import free_names, substitute
from ..spelling import suggestion
from .parts import AtLeast, Capacity, Part, System, leaves
from .plant import Plant


def check_system(plant: Plant) -> None:
    problems = list(_naming(plant.system))
    for part in plant.system.parts:
        problems += _of_part(plant, part)
    problems += _of_whole(plant)
    if problems:
        raise InputError.of(*problems)
    if not plant.open_counts and not plant.works(plant.counts):
        raise InputError(
            "The system does not work even when every unit does.",
            "Ask for fewer units or less capacity, or add components.",
            plant.system.works_place,
        )


def _naming(system: System) -> Iterator[Problem]:
    known: dict[str, None] = {}
    for part in system.parts:
        if part.name in known:
            cure = "Give it another name, or write one component with 'count = 2'."
            yield Problem(f"There are two components called '{part.name}'.", cure, part.place)
        known[part.name] = None
    used: list[tuple[tuple[str, ...], Place | None]] = [
        *((r.names, system.works_place) for r in leaves(system.works) if isinstance(r, AtLeast)),
        *((cause.names, cause.place) for cause in system.common_causes),
        *((load.without, part.place) for part in system.parts for load in part.loads),
    ]
    for names, place in used:
        for name in names:
            if name not in known:
                rules = ["series", "parallel"] if place is system.works_place else []
                cure = suggestion(name, [*known, *rules], "names to choose from")
                if vote := re.fullmatch(r"(\w+?) ?(?:oo|/) ?(\w+)", name):
                    cure = f"Write '{vote[1]} of {vote[2]}'."
                elif least := re.fullmatch(r"(?:at least |any )?(\d+)", name):
                    cure = f"Write '{least[1]} of ({', '.join(known)})'."
                elif rules and "standby" in name.lower():
                    cure = "Write 'works: parallel', and add 'idle = 0' to the units that wait."
                yield Problem(f"No component is called '{name}'.", cure, place)


def _of_part(plant: Plant, part: Part) -> Iterator[Problem]:
    rates = {"fail": part.fail, "repair": part.repair, "idle": part.idle}
    for key, rate in [*rates.items(), *(("fail", load.rate) for load in part.loads)]:
        if rate and sign_of(substitute(rate, plant.values)) == -1:
            cause = f"The rate '{key}' of {part.name} is negative."
            yield Problem(cause, "A rate counts events per unit of time: 0 or more.", part.place)
    if part.switch:
        chance = substitute(part.switch, plant.values)
        if not free_names(chance) and -1 in (sign_of(chance), sign_of(sub(ONE, chance))):
            cause = f"The 'switch' of {part.name} is {plain(chance)}, which is no probability."
            cure = "Give the probability, from 0 to 1, that bringing the unit in fails."
            yield Problem(cause, cure, part.place)
        if part.idle is None:
            cause = f"{part.name} has a 'switch', but always runs, so it is never brought in."
            yield Problem(cause, "Add 'idle = 0' to keep it in cold standby.", part.place)
    for load in part.loads:
        if part.name in load.without:
            cause = f"{part.name} cannot run without itself."
            yield Problem(cause, "For its own units write 'fail with 1 left = ...'.", part.place)
        if load.left is not None and not plant.open_counts:
            count = plant.counts[plant.system.parts.index(part)]
            if not 1 <= load.left <= count:
                cause = f"{part.name} has a count of {count}, so never {load.left} left running."
                cure = "To share a load with another component write 'fail without NAME = ...'."
                yield Problem(cause, cure, part.place)


def _of_whole(plant: Plant) -> Iterator[Problem]:
    system = plant.system
    if any(isinstance(r, Capacity) for r in leaves(system.works)) and not system.has_capacity:
        cure = "Add 'capacity = ...' to the components."
        yield Problem("No component has a capacity to compare.", cure, system.works_place)
    standby = next((part for part in system.parts if part.idle is not None), None)
    if standby and plant.rule is None:
        cause = f"{standby.name} waits until it is needed, but nothing says when that is."
        yield Problem(cause, "Add a line such as 'works: parallel'.", standby.place)
    for shock in system.common_causes:
        if sign_of(substitute(shock.rate, plant.values)) == -1:
            yield Problem(
                "The rate of the common cause is negative.", "Use 0 or more.", shock.place
            )
