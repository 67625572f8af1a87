//! Prints terms in the user's notation: as values where they are known, and otherwise with
//! metavariables.

use derivant_base::{Name, deep};
use derivant_core::{Ctor, Expr, ExprKind, Primitive, System, Type, Value, Var, binding};
use derivant_notation::{Part, Printer, Tuple};

use super::{Op, State, Term};
use crate::budget::Flow;
use crate::coverage::Gap;
use crate::shape::Head;

/// The characters allowed for one term in a message.
const WIDTH: usize = 100;
/// The nodes of one term that are looked at.
const NODES: usize = 200;

impl State<'_, '_> {
    /// Assumes that the term is one of the values in the gap.
    pub fn fall_into(&mut self, gap: &Gap, term: Term) -> Flow {
        match gap {
            Gap::Any => {}
            Gap::Other(heads) => {
                heads.iter().for_each(|head| self.assume(Op::Lacks(head.clone()), &[term], true));
            }
            Gap::Built(head, gaps) => {
                for (gap, field) in gaps.iter().zip(self.open(term, head)?) {
                    deep(|| self.fall_into(gap, field))?;
                }
            }
        }
        Ok(())
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(self.solver.program).budget(WIDTH)
    }

    /// The term with metavariables for its unknowns.
    pub fn sketch(&self, term: Term) -> String {
        self.sketch_as(term, Tuple::Round)
    }

    /// A goal's configuration, without its antecedent.
    pub fn sketch_input(&self, goal: Term) -> String {
        self.sketch(self.view(goal).map_or(goal, |(_, parts)| parts[1]))
    }

    fn sketch_as(&self, term: Term, tuple: Tuple) -> String {
        let expr = self.expr_of(term, None, &mut { NODES });
        self.printer().part(Part::Expr(&expr), tuple).to_string()
    }

    /// As [`State::sketch`], but a goal is cut down to its one member that has a shape, if it can be.
    pub fn sketch_goal(&self, system: &System, goal: Term) -> String {
        let mut shaped = self.members(goal).unwrap_or_default();
        shaped.retain(|member| self.view(*member).is_some_and(|(head, _)| *head != Head::UNIT));
        if let [only] = *shaped
            && matches!(self.view(only), Some((Head::Ctor(ctor), _)) if ctor.production().is_some())
        {
            return self.sketch(only);
        }
        self.goal_text(system, goal, |term, tuple| Some(self.sketch_as(term, tuple)))
            .unwrap_or_default()
    }

    /// The value of a term in a state that a search has found.
    pub fn example(&self, term: Term) -> Option<String> {
        self.example_as(term, Tuple::Round)
    }

    pub fn example_goal(&self, system: &System, goal: Term) -> Option<String> {
        self.goal_text(system, goal, |term, tuple| self.example_as(term, tuple))
    }

    /// The output of a target, after its action if the system has them.
    pub fn example_target(&self, system: &System, target: Term) -> Option<String> {
        let parts = self.view(target)?.1;
        let is_labelled = system.signature.action().is_some();
        let output = self.example(parts[1])?;
        Some(if is_labelled {
            format!("--{}--> {output}", self.example(parts[0])?)
        } else {
            output
        })
    }

    fn example_as(&self, term: Term, tuple: Tuple) -> Option<String> {
        let value = self.value_of(term, &mut { NODES })?;
        Some(self.printer().part(Part::Value(&value), tuple).to_string())
    }

    fn goal_text(
        &self,
        system: &System,
        goal: Term,
        text: impl Fn(Term, Tuple) -> Option<String>,
    ) -> Option<String> {
        let parts = self.view(goal)?.1;
        let input = text(parts[1], Tuple::Round)?;
        Some(match system.signature.inputs().antecedent {
            Some(_) => format!("{} ⊢ {input}", text(parts[0], Tuple::Bare)?),
            None => input,
        })
    }

    fn expr_of(&self, term: Term, written: Option<Name>, nodes: &mut usize) -> Expr {
        *nodes = nodes.saturating_sub(1);
        let kind = match self.view(term).filter(|_| *nodes > 0) {
            None => ExprKind::Var(Var { index: u32::MAX, name: self.name_of(term, written) }),
            Some((Head::Atom(value), _)) => ExprKind::Const(value.clone()),
            Some((Head::Ctor(ctor), fields)) => {
                let declared = self.solver.program.fields(*ctor);
                let field = |(place, field): (usize, &Term)| {
                    let stem = declared.get(place).and_then(|field| field.written);
                    self.expr_of(*field, stem.map(|stem| stem.name), nodes)
                };
                ExprKind::Construct(*ctor, fields.iter().enumerate().map(field).collect())
            }
            Some((head, fields)) => {
                let [first, second] = [0, 1].map(|side| self.expr_of(fields[side], None, nodes));
                match head {
                    Head::Cons => ExprKind::Primitive(Primitive::Cons, vec![first, second]),
                    _ => ExprKind::Pair(Box::new(first), Box::new(second)),
                }
            }
        };
        kind.generated(Type::ANY)
    }

    /// The production or tag that holds a part, and the place of its hole.
    pub fn hole_of(&self, part: Term, whole: Term) -> Flow<Option<(Ctor, usize)>> {
        Ok(self.subterms(whole)?.into_iter().find_map(|parent| {
            let (Head::Ctor(ctor), fields) = self.view(parent)? else { return None };
            Some((*ctor, fields.iter().position(|field| self.find(*field) == self.find(part))?))
        }))
    }

    /// An unknown's name. If it has none, it gets that of its hole in the grammar, or else `t`.
    pub fn name_as_hole(&mut self, part: Term, hole: Option<(Ctor, usize)>) -> Name {
        let stem = hole.and_then(|(ctor, place)| {
            self.solver.program.variant(ctor)?.fields.get(place)?.written
        });
        self.describe(part, &Type::ANY, Some(stem.map_or(Name::new("t"), |stem| stem.name)));
        self.name_of(part, None)
    }

    fn name_of(&self, term: Term, written: Option<Name>) -> Name {
        let unknown = self.unknown(term);
        unknown.and_then(|unknown| unknown.name).or(written).unwrap_or_else(|| Name::new("_"))
    }

    fn value_of(&self, term: Term, nodes: &mut usize) -> Option<Value> {
        *nodes = nodes.checked_sub(1)?;
        let Some((head, fields)) = self.view(term) else { return self.unchosen(term, nodes) };
        let mut fields = self.values_of(fields, nodes)?.into_iter();
        Some(match head {
            Head::Atom(value) => value.clone(),
            Head::Ctor(ctor) => Value::construct(*ctor, fields),
            Head::Cons => Value::cons(fields.next()?, fields.next()?),
            Head::Pair | Head::Target { .. } => Value::pair(fields.next()?, fields.next()?),
        })
    }

    fn values_of(&self, terms: &[Term], nodes: &mut usize) -> Option<Vec<Value>> {
        terms.iter().map(|term| self.value_of(*term, nodes)).collect()
    }

    /// The value of an unknown that a search leaves open: a map, a set, or a computed one.
    fn unchosen(&self, term: Term, nodes: &mut usize) -> Option<Value> {
        if let Some(operands) = self.made_by(term, Primitive::Update) {
            let [base, key, value] = self.values_of(operands, nodes)?.try_into().ok()?;
            return Some(base.updated(key, value));
        }
        if let Some(operands) = self.made_by(term, Primitive::Substitute) {
            let values = self.values_of(operands, nodes)?;
            let [body, name, value, bounds @ ..] = &values[..] else { return None };
            let body = (body, &bounds.first().cloned().unwrap_or_default());
            let conventions = binding::Conventions::of(self.solver.program);
            return conventions.substitute(body, name.as_symbol()?, value).ok()?;
        }
        let ty =
            self.unknown(term).filter(|_| self.is_free(term)).map_or(&Type::ANY, |free| &free.ty);
        match ty.expanded() {
            Type::Function(..) => {
                let entries = self.entries(term).map(|entry| {
                    Some((
                        self.value_of(entry.args[1], nodes)?,
                        self.value_of(entry.result, nodes)?,
                    ))
                });
                Some(Value::map(entries.collect::<Option<Vec<_>>>()?))
            }
            Type::Set(_) => {
                let members = self.facts.iter().filter(|fact| {
                    fact.is(Primitive::Member)
                        && self.find(fact.args[1]) == self.find(term)
                        && self.truth(fact.result) == Some(true)
                });
                let members: Vec<_> = members.map(|fact| fact.args[0]).collect();
                Some(Value::set(self.values_of(&members, nodes)?))
            }
            _ => None,
        }
    }
}
