"""Pandey and Rintanen's five families of planning problems. The exact maps are ours.

Usage: mazes.py FAMILY SIZE [FILE]
"""

import itertools
import sys

import riskbound as rb

Cell = tuple[int, int]
HEADINGS = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}


def square(size: int) -> set[Cell]:
    return set(itertools.product(range(size), range(size)))


def exits(cell: Cell, cells: set[Cell]) -> dict[str, Cell]:
    return {way: to for way, (dx, dy) in HEADINGS.items() if (to := (cell[0] + dx, cell[1] + dy)) in cells}


def maze(cells: set[Cell], goal: Cell) -> rb.PlanningModel:
    """The robot may start in any cell, and senses only which ways are open."""
    states = {}
    for cell in sorted(cells):
        ways = exits(cell, cells)
        states[str(cell)] = {"observation": " ".join(ways), "actions": {way: [str(to)] for way, to in ways.items()}}
    return rb.PlanningModel(states, list(states), [str(goal)])


def emptycorner(size: int) -> rb.PlanningModel:
    return maze(square(size), (size - 1, size - 1))


def emptymiddle(size: int) -> rb.PlanningModel:
    return maze(square(size), (size // 2, size // 2))


def comb(size: int) -> rb.PlanningModel:
    """Teeth rise from a corridor, and the goal is at the tip of the middle one."""
    corridor = {(x, 0) for x in range(2 * size + 1)}
    return maze(corridor | set(itertools.product(range(0, 2 * size + 1, 2), range(size))), (size // 2 * 2, size - 1))


def roomchain(rooms: int) -> rb.PlanningModel:
    """Square rooms in a row, joined by doors. The goal is at the centre of the middle room."""
    floors = {(x + 6 * room, y) for room in range(rooms) for x, y in square(5)}
    return maze(floors | {(6 * room - 1, 0) for room in range(1, rooms)}, (rooms // 2 * 6 + 2, 2))


def escape(size: int) -> rb.PlanningModel:
    """Keep away from a pursuer that moves freely and is sensed only in a neighbouring cell."""
    cells, states = square(size), {}
    for robot, pursuer in itertools.permutations(sorted(cells), 2):
        ways, threats = exits(robot, cells), [pursuer, *exits(pursuer, cells).values()]
        sensed = [*ways, *(f"pursuer {way}" for way, to in ways.items() if to == pursuer)]
        moves = {way: to for way, to in {"wait": robot, **ways}.items() if to not in threats}
        actions = {way: [str((to, threat)) for threat in threats] for way, to in moves.items()}
        states[str((robot, pursuer))] = {"observation": " ".join(sensed), "actions": actions}
    return rb.PlanningModel(states, [str(((0, 0), (size - 1, size - 1)))], list(states))


FAMILIES = {family.__name__: family for family in (emptycorner, emptymiddle, comb, roomchain, escape)}

if __name__ == "__main__":
    model = FAMILIES[sys.argv[1]](int(sys.argv[2]))
    if len(sys.argv) > 3:
        model.save(sys.argv[3])
    else:
        print(rb.solve(model).controller.to_dot())
