"""What each statement does. To add one, give it an alias in the grammar and a row in a table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from math import comb
from typing import Any

from cobra.errors import InputError
from cobra.language import doubts, draws, limits
from cobra.language.algebra import TERM_STEPS
from cobra.language.compiler import Compiler, parameter_count
from cobra.language.contest_statements import CONTEST_STATEMENTS
from cobra.language.declarations import Cells, check_members, declared, member_doubts
from cobra.language.experiments import Draft
from cobra.language.goals import read_goal
from cobra.language.layout import BY_OUTCOME
from cobra.language.parameters import check_names, convert
from cobra.language.scope import (
    CoreScope,
    ExperimentScope,
    Function,
    Postponed,
    Scope,
    TooEarlyError,
)
from cobra.language.syntax import Node, label, offset
from cobra.language.text import quoted
from cobra.language.values import Truth, wrong_kind
from cobra.language.weights import weight_of
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.formula import STATE, Term

# The nodes and tokens of a statement, from its keyword on.
Parts = list[Any]


def run(compiler: Compiler, statements: Sequence[Node]) -> None:
    parameters = [str(node.children[1]) for node in statements if node.data == "param"]
    check_names(compiler.given, parameters, compiler.source.name)
    # The released tool lets the alphabet come after the mappings and experiments that use it.
    ordered = sorted(statements, key=lambda node: node.data != "alphabet")
    compiler.statements, interpreter = statements, compiler.interpreter
    groups = (s.children[0] for n in statements if n.data == "state" for s in n.children[1::2])
    interpreter.states = {d.children[0] for group in groups for d in group.children[0].children}
    for node in ordered:
        interpreter.statement = node.data
        with compiler.blaming(node):
            if node.data in STATEMENTS:
                compiler.scope = compiler.globals
                interpreter.review.experiment = None
                STATEMENTS[node.data](compiler, node.children)
            elif node.data in DEFINITIONS:
                DEFINITIONS[node.data](compiler, node.children)
            elif compiler.drafts:
                draft = next(reversed(compiler.drafts.values()))
                compiler.scope = draft.scope
                interpreter.review.experiment = draft.name
                draft.clauses.append(node)
                CLAUSES[node.data](compiler, draft, node.children)
            else:
                raise InputError(f"{node.children[0].upper()} must follow an EXPERIMENT")


def _variables(compiler: Compiler, parts: Parts) -> None:
    _check_before_draws(compiler)
    for token in parts[1].children:
        name = label(token)
        with compiler.blaming(token):
            compiler.globals.define(name, compiler.fields.add(Declaration(name)))


def _declare(compiler: Compiler, groups: Node, cells: Cells, scope: Scope) -> None:
    for token, declaration, own in declared(
        compiler.interpreter, groups.children, compiler.globals
    ):
        with compiler.blaming(token):
            if words := compiler.more.get(declaration.name):
                domain = tuple(dict.fromkeys((*declaration.domain, *words)))
                declaration = replace(declaration, domain=domain)
            value = cells.add(declaration)
            own = member_doubts(compiler.interpreter.algebra, declaration, value, own)
            scope.define(declaration.name, doubts.attach(value, own))


def _secret(compiler: Compiler, parts: Parts) -> None:
    _check_before_draws(compiler)
    _declare(compiler, parts[1], compiler.fields, compiler.globals)


def _check_before_draws(compiler: Compiler) -> None:
    """The fields of a draw are numbered on from the secret's."""
    if any(draft.draws for draft in compiler.drafts.values()):
        raise InputError("declare the whole secret above the first CHOICE or CHANCE")


def _state(compiler: Compiler, parts: Parts) -> None:
    for node in parts[1::2]:
        compiler.state.declare(node, compiler.globals, compiler.outline.divides)


def _about_secrets(terms: Sequence[Term], parts: Parts) -> None:
    if any(term.reads & STATE for term in terms):
        raise InputError(f"a {parts[0].upper()} is about the secret, and cannot read the STATE")


def _goal(compiler: Compiler, parts: Parts) -> None:
    if compiler.goal is not None:
        raise InputError("a game has one GOAL; join the values with commas")
    compiler.goal = read_goal(compiler.interpreter, parts, compiler.globals)
    _about_secrets(compiler.goal.terms, parts)


def _constraint(compiler: Compiler, parts: Parts) -> None:
    formula = compiler.interpreter.requirement(parts[1], compiler.globals)
    _about_secrets([formula], parts)
    if formula is build.FALSE:
        raise InputError("no secret satisfies this constraint")
    compiler.constraints.append((formula, compiler.source.place(offset(parts[0]))))


def _alphabet(compiler: Compiler, parts: Parts) -> None:
    if compiler.alphabet:
        raise InputError("a game has one ALPHABET")
    compiler.alphabet = tuple(map(label, parts[1].children))
    check_members(compiler.alphabet)


def _mapping(compiler: Compiler, parts: Parts) -> None:
    name, tokens = label(parts[1]), parts[2].children
    if name in compiler.mappings:
        raise InputError(f"there is already a mapping {quoted(name)}")
    if not compiler.alphabet:
        raise InputError("a mapping needs an ALPHABET")
    if len(tokens) != len(compiler.alphabet):
        counts = f"{len(tokens)} variables, but the alphabet has {len(compiler.alphabet)} symbols"
        raise compiler.interpreter.fail(parts[2], f"the mapping {quoted(name)} lists {counts}")
    compiler.mappings[name] = []
    for token in tokens:
        variable = compiler.globals.find(label(token))
        if variable is None:
            raise compiler.interpreter.fail(token, compiler.globals.unknown(label(token), ()))
        if not isinstance(variable, Truth):
            raise compiler.interpreter.fail(token, f"{quoted(label(token))} is not a variable")
        compiler.mappings[name].append(variable.formula)


def _weight(compiler: Compiler, parts: Parts) -> None:
    if any(declaration.name in compiler.more for declaration in compiler.fields.declarations):
        return  # The secrets that were added have no weight, so all count alike.
    condition = compiler.interpreter.formula(parts[2], compiler.globals)
    amount = compiler.interpreter.amount("WEIGHT", parts[1], compiler.globals, condition)
    with compiler.blaming(parts[1]):
        weight = weight_of(compiler.interpreter.algebra, amount, condition)
    if weight is not None:
        _about_secrets([weight.choice], parts)
        compiler.factors.append(weight)


def _lies(compiler: Compiler, parts: Parts) -> None:
    if compiler.lies is not None:
        raise InputError("a game has one LIES")
    compiler.lies = compiler.interpreter.integer(
        parts[1], compiler.globals, 0, "the number of lies"
    )


def _param(compiler: Compiler, parts: Parts) -> None:
    name = str(parts[1])
    value, own = compiler.interpreter.evaluate(parts[3], compiler.globals)
    if not isinstance(value, int | str | Fraction):
        with compiler.blaming(parts[3]):
            raise wrong_kind("a known number, a string, true or false", value)
    with compiler.blaming(parts[1]):
        if name in compiler.given:
            value, own = convert(name, compiler.given[name], value), None
        compiler.globals.define(name, doubts.attach(value, own))
    compiler.settings[name] = float(value) if isinstance(value, Fraction) else value


def _core_experiment(compiler: Compiler, parts: Parts) -> None:
    count = limits.whole_number(parts[2])
    if count and not compiler.alphabet:
        raise InputError("an experiment with parameters needs an ALPHABET")
    scope = CoreScope(compiler.globals, lambda name, at: compiler.apply_mapping(draft, name, at))
    draft = compiler.begin(parts[1], scope)
    draft.slots.reserve(count, "this experiment")
    draft.slots.declarations += [
        Declaration(f"${n + 1}", "value", compiler.alphabet) for n in range(count)
    ]
    compiler.scope = scope


def _experiment(compiler: Compiler, parts: Parts) -> None:
    draft = compiler.begin(parts[1], ExperimentScope(compiler.globals))
    for groups in parts[2].children:
        _declare(compiler, groups, draft.slots, draft.scope)
    compiler.scope = draft.scope


def _let(compiler: Compiler, parts: Parts) -> None:
    try:
        value = doubts.attach(*compiler.interpreter.evaluate(parts[3], compiler.scope))
    except TooEarlyError:
        value = Postponed([], parts[3], compiler.scope)
    with compiler.blaming(parts[1]):
        compiler.scope.define(str(parts[1]), value)


def _function(compiler: Compiler, parts: Parts) -> None:
    names = [str(token) for token in parts[2].children]
    with compiler.blaming(parts[1]):
        check_members(tuple(names))
        compiler.scope.define(str(parts[1]), Function(names, parts[4], compiler.scope))


def _positions(compiler: Compiler, draft: Draft, node: Node) -> list[int]:
    """The slots that a list such as `1, 2, 3` names."""
    if not isinstance(draft.scope, CoreScope):
        raise InputError("this experiment's parameters have names; use REQUIRE")
    slots = []
    for token in node.children:
        slots.append(limits.whole_number(token) - 1)
        if not 0 <= slots[-1] < draft.slots.used:
            cause = f"there is no parameter {slots[-1] + 1}: {parameter_count(draft)}"
            raise compiler.interpreter.fail(token, cause)
    return slots


def _params_distinct(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    slots, known = _positions(compiler, draft, parts[1]), compiler.differences
    compiler.interpreter.budget.spend(comb(len(slots), 2))
    pairs = list(combinations(slots, 2))
    new = [pair for pair in pairs if pair not in known]
    compiler.interpreter.budget.spend(2 * TERM_STEPS * len(new))
    terms = {slot: build.param(slot, len(compiler.alphabet)) for slot in slots}
    known.update({(p, q): build.negate(build.equal(terms[p], terms[q])) for p, q in new})
    draft.require(build.all_of([known[pair] for pair in pairs]))


def _params_sorted(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    slots = _positions(compiler, draft, parts[1])
    terms = [build.param(slot, len(compiler.alphabet)) for slot in slots]
    draft.require(build.all_of(build.at_most(p, q) for p, q in pairwise(terms)))


def _outcome(final: bool, compiler: Compiler, draft: Draft, parts: Parts) -> None:
    _, name, node = parts
    word = node.children[0] if node.data == "name" else ""
    otherwise = word.lower() == "otherwise" and draft.scope.find(word) is None
    formula = None if otherwise else compiler.interpreter.formula(node, draft.scope)
    with compiler.blaming(name):
        draft.add_outcome(label(name), formula, final)


def _cost(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    if draft.cost_node is not None:
        example = BY_OUTCOME["cost"].format('"name"')
        raise InputError(f"an experiment has one COST; to charge by outcome, write {example}")
    try:
        draft.set_cost(compiler.interpreter.amount("COST", parts[1], draft.scope), parts[1])
    except TooEarlyError:
        draft.set_cost(parts[1], parts[1])


def _require(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    draft.require(compiler.interpreter.requirement(parts[1], draft.scope))


def _observe(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    for node in parts[1].children:
        with compiler.blaming(node):
            value, own = compiler.interpreter.evaluate(node, draft.scope)
            compiler.interpreter.review.use(own)
            draft.observe(value, node, own)


def _final(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    try:
        draft.set_final(compiler.interpreter.formula(parts[1], draft.scope))
    except TooEarlyError:
        draft.set_final(parts[1])


def _next(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    draft.next.append(Node("next", parts))


def _later(compiler: Compiler, draft: Draft, parts: Parts) -> None:
    # It may name an experiment further down, so it waits until all are known.
    draft.later.append(Node("later", parts))


# About the whole game.
STATEMENTS: dict[str, Callable[[Compiler, Parts], None]] = {
    **CONTEST_STATEMENTS,
    "alphabet": _alphabet,
    "constraint": _constraint,
    "core_experiment": _core_experiment,
    "experiment": _experiment,
    "goal": _goal,
    "lies": _lies,
    "mapping": _mapping,
    "param": _param,
    "secret": _secret,
    "state": _state,
    "variables": _variables,
    "weight": _weight,
}
# In the scope of the statement before them.
DEFINITIONS: dict[str, Callable[[Compiler, Parts], None]] = {"function": _function, "let": _let}
# About the last experiment.
CLAUSES: dict[str, Callable[[Compiler, Draft, Parts], None]] = {
    "chance": draws.chance,
    "choice": draws.choice,
    "cost": _cost,
    "final": _final,
    "later": _later,
    "lottery": draws.lottery,
    "next": _next,
    "observe": _observe,
    "outcome": partial(_outcome, True),
    "outcomex": partial(_outcome, False),
    "params_distinct": _params_distinct,
    "params_sorted": _params_sorted,
    "require": _require,
}
