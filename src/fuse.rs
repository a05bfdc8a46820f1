//! Fusing: evaluating the formula that is passed to one of our functions in one step.
//!
//! `round(q * p / 100, 2, 'half_even')` becomes
//! `rounding_formula('round($1 * $2 / 100, 2, half_even)', q, p)`, which spares core's casts and
//! intermediate values. The plan is finished by then, and one expression takes the place of another
//! that has the same value and evaluates the same operands in the same order. So nothing that the
//! planner decided can depend on it.

use penny_core::plumbing::{Formula, Rounding, Unit, try_push};

use crate::ffi::{Expr, FinishedPlan, FormulaCall, FormulaFunction, Function};

/// Fuses every formula in `plan` that it may.
pub fn rewrite(mut plan: FinishedPlan<'_>) {
    if !plan.may_call_extensions() {
        return;
    }
    let mut catalog = Catalog::default();
    plan.rewrite(takes_a_formula, &mut |node, parent| fuse(node, parent, &mut catalog));
    catalog.is_public.into_iter().for_each(|(function, _)| plan.depend_on(function));
}

fn takes_a_formula(node: Expr<'_>) -> bool {
    node.passes_to_extension(is_formula)
}

/// Whether it has a binary operator on top, under any signs. Less than that is not worth fusing.
fn is_formula(mut node: Expr<'_>) -> bool {
    loop {
        match node.scalar_call() {
            Some((function, args)) if function.is_negation() => node = args[0],
            call => return call.is_some_and(|(function, _)| function.as_operator().is_some()),
        }
    }
}

/// Fuses a formula that is an argument of one of our functions, or a rounding of one by a constant rule.
fn fuse<'a>(
    node: Expr<'a>,
    parent: Option<Function>,
    catalog: &mut Catalog,
) -> Option<FormulaCall<'a>> {
    let called = if is_formula(node) {
        parent
    } else {
        catalog.constant_rule(node).and(node.extension_function())
    };
    let function = catalog.own(called?)?.evaluator;
    let mut builder = Builder { catalog, operands: Vec::new(), steps: 0 };
    let formula = builder.step(node)?;
    Some(FormulaCall { function, formula, operands: builder.operands })
}

/// One of the extension's functions.
#[derive(Clone, Copy)]
struct OwnFunction {
    /// The `rounding_formula` beside it.
    evaluator: FormulaFunction,
    rounds_to: Option<RoundsTo>,
}

#[derive(Clone, Copy)]
enum RoundsTo {
    Scale,
    Penny,
    Step,
}

/// What the catalog says of a statement's functions, each looked up once.
#[derive(Default)]
struct Catalog {
    own: Vec<(Function, Option<OwnFunction>)>,
    /// The functions that fusing would add to the plan or take from it.
    is_public: Vec<(Function, bool)>,
}

/// A statement calls few functions, so a list is quicker than a hash table. `None` means that there is no
/// memory to note the answer, and then the formula is left as it was written.
fn cached<T: Copy>(
    cache: &mut Vec<(Function, T)>,
    key: Function,
    look_up: impl FnOnce() -> T,
) -> Option<T> {
    if let Some(&(_, value)) = cache.iter().find(|(known, _)| *known == key) {
        return Some(value);
    }
    let value = look_up();
    try_push(cache, (key, value)).is_ok().then_some(value)
}

impl Catalog {
    /// The executor checks the right to call each function in a plan, and a plan can serve several
    /// roles. So a function may come or go only if all of them may call it, and only while they may.
    fn may_add_or_remove(&mut self, function: Function) -> bool {
        cached(&mut self.is_public, function, || function.is_public()) == Some(true)
    }

    fn own(&mut self, function: Function) -> Option<OwnFunction> {
        let own = cached(&mut self.own, function, || {
            let symbol = function.symbol()?;
            let rounds_to = match &symbol.name[..] {
                b"penny_round" => Some(RoundsTo::Scale),
                b"penny_round_penny" => Some(RoundsTo::Penny),
                b"penny_round_step" => Some(RoundsTo::Step),
                _ => None,
            };
            Some(OwnFunction { evaluator: Function::rounding_formula(&symbol)?, rounds_to })
        });
        own?.filter(|own| self.may_add_or_remove(own.evaluator.function()))
    }

    /// How `node` rounds, if it is a `round`, `round_penny` or `round_step` of a formula by constants.
    fn constant_rule(&mut self, node: Expr<'_>) -> Option<Rounding> {
        let (function, args) = node.scalar_call().filter(|(it, _)| !it.is_built_in())?;
        let (value, unit, mode) = match (self.own(function)?.rounds_to?, args) {
            (RoundsTo::Scale, &[value, scale, mode]) => {
                (value, Unit::Scale(scale.integer_constant()?), mode)
            }
            (RoundsTo::Penny, &[value, mode]) => (value, Unit::Scale(2), mode),
            (RoundsTo::Step, &[value, step, mode]) => {
                (value, Unit::step(step.numeric_constant()?)?, mode)
            }
            _ => return None,
        };
        let rounding = Rounding { unit, mode: mode.mode_constant()? };
        (is_formula(value) && self.may_add_or_remove(function)).then_some(rounding)
    }
}

/// Takes an expression apart into a formula and its operands.
struct Builder<'c, 'a> {
    catalog: &'c mut Catalog,
    operands: Vec<Expr<'a>>,
    steps: usize,
}

impl<'a> Builder<'_, 'a> {
    fn formula_of(&mut self, node: Expr<'a>) -> Formula {
        let constant = node.numeric_constant().and_then(Formula::constant);
        constant.or_else(|| self.step(node)).unwrap_or_else(|| self.operand(node))
    }

    fn step(&mut self, node: Expr<'a>) -> Option<Formula> {
        let (function, args) = node.scalar_call()?;
        let (first, second) = (*args.first()?, args.get(1).copied());
        if function.is_integer_cast() && first.can_be_operand() {
            return self.catalog.may_add_or_remove(function).then(|| self.operand(first));
        }
        let rule = self.catalog.constant_rule(node);
        let is_step = rule.is_some() || function.is_negation() || function.as_operator().is_some();
        if !is_step || self.steps == Formula::MAX_STEPS || !self.catalog.may_add_or_remove(function)
        {
            return None;
        }
        self.steps += 1;
        let first = self.formula_of(first);
        Some(match (function.as_operator().zip(second), rule) {
            (Some((operator, second)), _) => first.binary(operator, self.formula_of(second)),
            (None, Some(rounding)) => first.rounded(rounding),
            (None, None) => first.negated(),
        })
    }

    fn operand(&mut self, node: Expr<'a>) -> Formula {
        self.operands.push(node);
        Formula::operand(self.operands.len() - 1)
    }
}
