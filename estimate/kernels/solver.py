"""The fast first-order solution, block by block.

A block's variables x depend on its own lagged states s, on the expectation of its forward-looking
variables f, and on earlier blocks, which are known by then as functions of the drivers z: the
shocks, and the lagged states of those blocks.

    current x(t) + lag s(t-1) + lead E f(t+1) + forcing z(t) = 0

The solver never rejects a draw. It proves that the solution is the unique stable one, or it
returns False and leaves the status to `estimate.kernels.root_count`, and then to QZ.
`estimate.model.planning` finds the blocks.
"""

from typing import NamedTuple

import numpy as np

from estimate.kernels.compiler import step
from estimate.kernels.dense import (
    add,
    add_product,
    add_row,
    copy,
    multiply,
    padded,
    solve,
    squared_norm,
    take,
    window,
)
from estimate.kernels.doubling import saddle_path, shrinks, stein
from estimate.kernels.lanes import Matrix

ROUNDS = 4
SMALLEST_PIVOT = 1e-9  # in a system whose rows and columns were scaled to about one
RESIDUAL = 1e-12  # relative
FORWARD_LIMIT = 1 - 1.01e-6  # for the inverses of the unstable roots; QZ decides what is closer

# Columns of Plan.blocks, each the first of its kind. A block ends where the next row starts.
VARIABLE, STATE, FORWARD, AWAITED, OWN_TERM, FORCING_TERM = range(6)


class Plan(NamedTuple):
    """Where each derivative goes. Variables are numbered block by block.

    The policy table has a column for each driver: shocks, then states. Its rows are the
    variables, then the expectations of the awaited variables, then the drivers themselves.
    """

    blocks: np.ndarray  # (blocks + 1, 6)
    needed: int  # the observables depend on this many blocks; the rest only get a status
    root_limits: np.ndarray  # (blocks,) what the stable roots must stay below
    states: np.ndarray  # variables that appear with a lag
    forward: np.ndarray  # with a lead in their own block
    awaited: np.ndarray  # with a lead in a later block
    terms: np.ndarray  # (terms, 3): equation; column of the system, or row of the table; register
    weights: np.ndarray  # (terms,) signs and scales
    shocks: int
    joined: np.ndarray  # (blocks,) whether it is several, which have no stable solution apart


@step
def solve_blocks(
    plan: Plan, registers: np.ndarray, scratch: Matrix
) -> tuple[bool, Matrix, Matrix, Matrix]:
    """Whether it succeeded; the policy table; its rows for the states; the scratch left."""
    blocks = plan.blocks
    variables, states = blocks[plan.needed, VARIABLE], blocks[plan.needed, STATE]
    drivers, first_driver = plan.shocks + states, variables + len(plan.awaited)
    policy, scratch = take(scratch, first_driver + drivers, drivers)
    motion, scratch = take(scratch, states, drivers)
    for j in range(drivers):
        policy[first_driver + j, j] = 1.0
    for b in range(len(blocks) - 1):
        if not _solve_block(plan, b, registers, policy, motion, scratch):
            return False, policy, motion, scratch
    return True, policy, motion, scratch


@step
def _solve_block(
    plan: Plan, b: int, registers: np.ndarray, policy: Matrix, motion: Matrix, scratch: Matrix
) -> bool:
    """Find X in E f(t+1) = X s(t) + (terms in z), by rounds that correct a guess.

    With the guess put in, the block is solved for x, which gives f in terms of s(t-1) again. The
    difference from X is the residual, and the stable path of what remains is the correction.
    """
    blocks = plan.blocks
    k = blocks[b + 1, STATE] - blocks[b, STATE]
    f = blocks[b + 1, FORWARD] - blocks[b, FORWARD]
    known = plan.shocks + blocks[b, STATE] if b < plan.needed else 0
    guess, scratch = take(scratch, f, k)
    if plan.joined[b]:  # from zero, doubling would solve its parts one by one
        shake(guess, ROUNDS)
    for attempt in range(ROUNDS):
        drivers = known if attempt > 0 or f * k == 0 else 0
        regular, solved, backward, forward, rest = reduce_block(
            plan, b, registers, policy, guess, drivers, scratch
        )
        if regular:
            residual = window(forward, 0, 0, f, k)
            small = squared_norm(residual) <= RESIDUAL**2 * squared_norm(guess)
            if small and drivers == known:
                return (
                    shrinks(backward, plan.root_limits[b], rest)
                    and shrinks(window(forward, 0, padded(k), f, f), FORWARD_LIMIT, rest)
                    and (b >= plan.needed or _record(plan, b, solved, policy, motion, rest))
                )
            if small or saddle_path(backward, forward, rest):
                add(guess, residual)
                continue
        shake(guess, attempt)
    return False


@step
def reduce_block(
    plan: Plan,
    b: int,
    registers: np.ndarray,
    policy: Matrix,
    guess: Matrix,
    drivers: int,
    scratch: Matrix,
) -> tuple[bool, Matrix, Matrix, Matrix, Matrix]:
    """Solve a block for x(t) in terms of s(t-1), of g(t+1) = f(t+1) - X s(t), and of some drivers.

    X is the guess. Returns whether the block is regular; the solution; its rows for s and for g,
    as `saddle_path` takes them; and the scratch left.
    """
    blocks, f, k = plan.blocks, guess.rows, guess.cols
    n, own = blocks[b + 1, VARIABLE] - blocks[b, VARIABLE], padded(k) + padded(f)
    system, scratch = take(scratch, n, padded(n) + own + drivers)
    _assemble(plan, b, registers, policy, guess, system)
    solved = window(system, 0, padded(n), n, own + drivers)
    backward, scratch = take(scratch, k, own)
    forward, scratch = take(scratch, f, own)
    regular = solve(system) > SMALLEST_PIVOT
    _select(backward, solved, plan.states, blocks[b, STATE], blocks[b, VARIABLE])
    _select(forward, solved, plan.forward, blocks[b, FORWARD], blocks[b, VARIABLE])
    for i in range(f):
        add_row(forward, i, -1.0, guess, i)
    return regular, solved, backward, forward, scratch


@step
def _assemble(
    plan: Plan, b: int, registers: np.ndarray, policy: Matrix, guess: Matrix, system: Matrix
) -> None:
    """Fill zeros with [current + lead X | -lag | -lead | -forcing], as far as they go."""
    blocks, terms, n = plan.blocks, plan.terms, system.rows
    leads = padded(n) + padded(guess.cols)
    for t in range(blocks[b, OWN_TERM], blocks[b, FORCING_TERM]):
        i, j, value = terms[t, 0], terms[t, 1], plan.weights[t] * registers[terms[t, 2]]
        system[i, j] += value
        if j >= leads:
            for s in range(guess.cols):
                state = plan.states[blocks[b, STATE] + s] - blocks[b, VARIABLE]
                system[i, state] -= value * guess[j - leads, s]
    start = leads + padded(guess.rows)
    forcing = window(system, 0, start, n, system.cols - start)
    sources = window(policy, 0, 0, policy.rows, forcing.cols)
    for t in range(blocks[b, FORCING_TERM], blocks[b + 1, OWN_TERM]):
        value = plan.weights[t] * registers[terms[t, 2]]
        add_row(forcing, terms[t, 0], value, sources, terms[t, 1])


@step
def _select(out: Matrix, source: Matrix, variables: np.ndarray, first: int, offset: int) -> None:
    """Copy the rows of variables[first:] from a matrix whose rows start at variable `offset`."""
    for i in range(out.rows):
        row = window(source, variables[first + i] - offset, 0, 1, out.cols)
        copy(window(out, i, 0, 1, out.cols), row)


@step
def shake(guess: Matrix, attempt: int) -> None:
    """A guess with no pattern, for a block that is singular until expectations are put in."""
    for i in range(guess.rows):
        for j in range(guess.cols):
            turn = 0.6180339887 * (1 + attempt + i + 3 * j) * (2 + 5 * i + j)
            guess[i, j] = turn - int(turn) - 0.5


@step
def _record(
    plan: Plan, b: int, solved: Matrix, policy: Matrix, motion: Matrix, scratch: Matrix
) -> bool:
    """Enter the block in the policy table, with its response to what earlier blocks will do.

    `solved` is x(t) = [A | N | Y] [s(t-1); E g(t+1); z(t)], where g = f - X s(-1) = Φ z. With the
    earlier states moving by S, the part of Φ on those states solves Φ = Y + N Φ S.
    """
    blocks, shocks, n = plan.blocks, plan.shocks, solved.rows
    first, earlier = blocks[b, VARIABLE], blocks[b, STATE]
    k, f = blocks[b + 1, STATE] - earlier, blocks[b + 1, FORWARD] - blocks[b, FORWARD]
    known, drivers = shocks + earlier, shocks + earlier + k
    news = window(solved, 0, padded(k), n, f)
    response = window(solved, 0, padded(k) + padded(f), n, known)
    if f * earlier > 0:
        phi, rest = take(scratch, f, earlier)
        left, rest = take(rest, f, f)
        right, rest = take(rest, earlier, earlier)
        expected, rest = take(rest, f, known)
        for i in range(f):
            for j in range(earlier):
                phi[i, j] = response[plan.forward[blocks[b, FORWARD] + i] - first, shocks + j]
        _select(left, news, plan.forward, blocks[b, FORWARD], first)
        copy(right, window(motion, 0, shocks, earlier, earlier))
        if not stein(phi, left, right, rest):
            return False
        multiply(expected, phi, window(motion, 0, 0, earlier, known))
        add_product(response, news, expected)
    copy(window(policy, first, 0, n, known), response)
    for i in range(n):
        for j in range(k):
            policy[first + i, known + j] = solved[i, j]
    _select(window(motion, earlier, 0, k, drivers), policy, plan.states, earlier, 0)
    for i in range(blocks[b, AWAITED], blocks[b + 1, AWAITED]):
        multiply(
            window(policy, blocks[plan.needed, VARIABLE] + i, 0, 1, drivers),
            window(policy, plan.awaited[i], shocks, 1, earlier + k),
            window(motion, 0, 0, earlier + k, drivers),
        )
    return True
