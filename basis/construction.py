"""From the tables that a table rests on to that table, checked."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

from cmzv import _progress
from cmzv._errors import CmzvError
from cmzv.algebra.numbers.cyclotomic import divisors
from cmzv.algebra.values.words import raise_level, word_at, word_index
from cmzv.basis.checks.generators import chosen_generators
from cmzv.basis.checks.numerical import RandomSum, WrongValueError, check_numerically
from cmzv.basis.checks.tables import Checker
from cmzv.basis.compact.dual_basis import compacted, dual_basis
from cmzv.basis.compact.expansion import expanded
from cmzv.basis.modular.residues import PRIME_LIMIT, primes_below
from cmzv.basis.running.columns import Resources
from cmzv.basis.running.costs import needs_doubling, uses_coaction
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.solver.lifting import UnluckyPrimeError
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.solver.solving import Problem, solve
from cmzv.basis.solver.system import FAMILIES, standard_systems
from cmzv.basis.table.bounds import FULL_LEVELS, dimension_bounds
from cmzv.basis.table.layout import CheckError, Table, TableGenerator
from cmzv.basis.table.monomials import products_of
from cmzv.relations.word_arrays import Floats, tabulated

_ATTEMPTS = 4


def construct(
    level: int,
    weight: int,
    lower: Sequence[Table],
    inherited: Sequence[Sequence[TableGenerator]],
    resources: Resources,
    compact: bool = False,
) -> Table:
    """`lower` has weights 1, 2, ..., and `inherited` the divisors' generators by weight.

    A table is full, even if asked to be `compact`, where the coaction cannot give its columns.
    """
    problem = Problem(level, weight, LoadedTables(lower), tuple(inherited[-1]))
    if not needs_doubling(level, weight):
        table = solve_and_check(problem, resources, compact=compact)
        if level in FULL_LEVELS and table.info.dimension != table.info.bound:
            raise _refusal(problem, "its dimension is not the bound")
        return table
    doubled: list[Table] = []
    for w, generators in enumerate(inherited, start=1):
        host = Problem(2 * level, w, LoadedTables(doubled), tuple(generators), home_level=level)
        room = resources if w == weight else replace(resources, scratch=Scratch())
        doubled.append(solve_and_check(host, room))
    table = _restricted(doubled[-1], problem, resources)
    table = (compact and compacted(table, problem.lower)) or table
    try:
        check(table, problem.lower)
    except CheckError as error:
        raise _refusal(problem, str(error)) from None
    return table


def completed_table(compact: Table, lower: Sequence[Table], resources: Resources) -> Table:
    """The full form of a stored compact table, checked."""
    table = expanded(compact, tables := LoadedTables(lower), resources)
    check(table, tables)
    return table


def in_full(tables: LoadedTables) -> LoadedTables:
    """With the compact ones expanded."""
    full = LoadedTables([])
    for weight, info in enumerate(tables.infos, 1):
        table = tables.table(weight)
        full = full.with_table(expanded(table, full, Resources()) if info.compact else table)
    return full


def inherited_generators(
    table: Callable[[int, int], Table], level: int, weight: int
) -> list[list[TableGenerator]]:
    """Those of the level's divisors, by weight."""

    def of_weight(w: int) -> Iterator[TableGenerator]:
        for divisor in divisors(level)[:-1]:
            # pi changes its weight above level 2, and is the first choice anyway.
            yield from (g for g in table(divisor, w).info.generators if g.name != "pi")

    return [list(dict.fromkeys(of_weight(w))) for w in range(1, weight + 1)]


def check_generators(
    table: Table,
    lower: Sequence[Table],
    inherited: Sequence[Sequence[TableGenerator]],
    resources: Resources,
) -> None:
    """Raise a CheckError unless a build would give this checked table's generators.

    A table with a generator too few holds a false relation, which may be true to any number of
    digits. Where the bound does not exclude that, only solving the relations again does.
    """
    info = table.info
    if info.dimension == info.bound and not needs_doubling(info.level, info.weight):
        problem = Problem(
            info.level,
            info.weight,
            LoadedTables(lower if info.compact else []),
            tuple(inherited[-1]),
        )
        expected = chosen_generators(table, problem)
    else:
        rebuilt = construct(info.level, info.weight, lower, inherited, resources, compact=True)
        expected = list(rebuilt.info.generators)
    if lacking := [g.name for g in expected if g not in info.generators]:
        raise CheckError(f"it lacks the generator {lacking[0]}, which a build here chooses")
    if list(info.generators) != expected:
        raise CheckError("its generators are not those that a build here chooses")


def private_tables(level: int, weight: int, families: Collection[str]) -> LoadedTables:
    """The tables through this weight that only some families of relations give."""
    tables: list[Table] = []
    for w in range(1, weight + 1):
        problem = Problem(level, w, LoadedTables(tables), (), frozenset(families), named=False)
        tables.append(solve_and_check(problem, Resources()))
    return LoadedTables(tables)


def solve_and_check(
    problem: Problem,
    resources: Resources,
    primes: Iterator[int] | None = None,
    compact: bool = False,
) -> Table:
    """Try primes in a fixed order, until the table of one holds."""
    cause = "every prime tried was unlucky"
    for prime in islice(primes or primes_below(PRIME_LIMIT), _ATTEMPTS):
        try:
            table = _solved(problem, prime, resources, compact)
            check(table, problem.lower, problem.families)
            return table
        except WrongValueError as error:
            resources.scratch.clear()
            raise _refusal(problem, str(error)) from None
        except CheckError as error:
            cause = str(error)
        except UnluckyPrimeError:
            pass
        resources.scratch.clear()
    raise _refusal(problem, cause)


def _solved(problem: Problem, prime: int, resources: Resources, compact: bool) -> Table:
    """In all but small tables, lifting a column costs more than taking it from the coaction."""
    is_plain = problem.named and not problem.home_level
    if (
        problem.weight > 1
        and is_plain
        and (compact or uses_coaction(problem.level, problem.weight))
    ):
        primitive = solve(problem, prime, resources, primitive=True)
        if table := compacted(primitive, problem.lower):
            return (
                table
                if compact
                else expanded(table, problem.lower, resources, max(prime + 1, PRIME_LIMIT - 1000))
            )
    lower = in_full(problem.lower) if problem.lower.pages else problem.lower
    return solve(replace(problem, lower=lower), prime, resources)


def _refusal(problem: Problem, cause: str) -> CmzvError:
    return CmzvError(
        f"no table of level {problem.level}, weight {problem.weight} passed its checks ({cause}); "
        "`cmzv verify` tells whether one that it rests on is damaged"
    )


def check(
    table: Table, lower: LoadedTables, families: Collection[str] = FAMILIES, exact: bool = False
) -> None:
    """Raise a CheckError unless the table holds modulo a fresh prime and numerically."""
    random, info = Random(), table.info
    if exact and lower.pages and not info.compact:
        lower = in_full(lower)
    total, checker = RandomSum(table, random), Checker(table, lower, random, families)
    with _progress.task("checking", info.row_count * (1 + exact * 19)) as advance:

        def pairs() -> Iterator[Floats]:
            for chunk in total.passing():
                advance(len(chunk))
                yield chunk

        # Below all that the solver uses.
        for prime in islice(
            primes_below(random.randrange(PRIME_LIMIT // 2, PRIME_LIMIT - 1000)), 100
        ):
            try:
                checker.check_modulo(prime, pairs())
                for _ in checker.check_exactly(prime) if exact else ():
                    advance(info.row_count * 19 / info.dimension)
                break
            except ZeroDivisionError:
                continue
        else:
            raise CheckError("a denominator is zero")
        check_numerically(total, lower)
    if exact and info.compact:
        duals = [row for _, row in islice(table.rows(), info.compact.dual_rows)]
        if dual_basis(info, lower) != (info.columns, duals):
            raise CheckError("its dual basis is not that of the coaction")


def _restricted(host: Table, problem: Problem, resources: Resources) -> Table:
    """The rows of a table of twice the level that belong to words of the level."""
    level, weight = problem.level, problem.weight
    own_index = {
        word_index(2 * level, raise_level(word_at(level, weight, index), 2)): index
        for index in tabulated(level, weight)[0].tolist()
    }
    rows = [(own_index[index], row) for index, row in host.rows() if index in own_index]
    used = {product.monomial for product in products_of(problem.lower.infos)}
    for _, row in rows:
        pairs = zip(host.info.columns, host.info.numerators(row), strict=True)
        used.update(column.monomial for column, numerator in pairs if numerator)
    kept = [place for place, column in enumerate(host.info.columns) if column.monomial in used]
    fields = [slice(*host.info.offsets[place : place + 2]) for place in kept]
    rows = [(index, b"".join(row[field] for field in fields)) for index, row in rows]
    generators = tuple(g for g in host.info.generators if ((g.name, g.power),) in used)
    ranks = Counter[str]()
    for system in standard_systems(level, weight, resources.executor):
        ranks.update(
            {"shuffle": -system.triangular.unknowns, **system.ranks, "doubling": system.nullity}
        )
    ranks.update({"shuffle": (level + 1) ** weight, "doubling": -len(generators)})
    info = replace(
        host.info,
        level=level,
        bound=dimension_bounds(level, weight)[weight],
        generators=generators,
        columns=tuple(host.info.columns[place] for place in kept),
        ranks=dict(ranks),
    )
    return Table(info, lambda: iter(rows))
