//! Gives the elements of a list one at a time, which is how a list becomes overlapping rules.
//!
//! Nothing is assumed of the monad's `bind`. A recursive function on a list is *elementwise* if,
//! on `x :: tail`, its result always holds all of its result on `tail`, and it does nothing else
//! with `tail`. Its elements are then those that it gives for each `x`, and those that it gives for
//! `[]`. A probe runs the function once to see whether it is so. If not, as with a function that
//! keeps only the first result, the whole list is computed at run time.

use std::rc::Rc;

use derivant_core::{ExprKind, Goal, Inputs, Primitive, Type, Value};

use super::apply::{Halves, part_at};
use super::value::{Callee, Delayed, Head, Path, Sym};
use super::{Call, Machine, Out, Stop, Then, Tree};
use crate::build::ANY;
use crate::unfolding::Part;

/// A longer constant list stays a list, and does not become a rule for each element.
const MOST_ELEMENTS: usize = 8;

/// A call of a recursive function on a list, whose tail is left open.
pub(super) struct Induction<'a> {
    serial: u32,
    callee: Callee<'a>,
    argument: Sym<'a>,
    /// Where the list is in the argument.
    place: Halves,
    is_probe: bool,
}

impl<'a> Machine<'_, 'a> {
    pub(super) fn each(&self, list: Sym<'a>, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        let list = path.resolve(list);
        let each = |path, list| self.each(list, path, then);
        self.step(|| match &list {
            Sym::Delayed(_, delayed) => match &**delayed {
                Delayed::Call(call) => self.emit_call(call, true, path, then),
                Delayed::Code(code, env) => match &code.kind {
                    ExprKind::Primitive(Primitive::Append, halves) => {
                        let half = |half| self.evaluate(half, env, path.clone(), &each);
                        Ok(Tree::Either(halves.iter().map(half).collect::<Result<_, _>>()?))
                    }
                    _ => self.resume(delayed, path, &each),
                },
                Delayed::Apply(callee, argument) => match self.probe(callee, argument, &path)? {
                    Some(induction) => self.each_by_induction(induction, path, then),
                    None => self.resume(delayed, path, &each),
                },
            },
            Sym::Recursion(serial) => then(path, Sym::Element(*serial)),
            Sym::Const(value) if *value == Value::NIL => Ok(Tree::Either(Vec::new())),
            Sym::Const(value) if value.as_list().is_some_and(|it| it.count() > MOST_ELEMENTS) => {
                self.member(&list, path, then)
            }
            _ => match list.open() {
                Some((Head::Cons, parts)) => {
                    let first = then(path.clone(), parts[0].clone())?;
                    Ok(Tree::Either(vec![first, each(path, parts[1].clone())?]))
                }
                _ => self.member(&list, path, then),
            },
        })
    }

    fn member(&self, list: &Sym<'a>, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        let ty = if let Sym::Unknown(var) = list { self.type_of(*var) } else { ANY };
        let element = if let Type::List(element) = ty.expanded() { element } else { &ANY };
        self.reify(list, path, &|path, input| {
            // A probe's tree is thrown away, and should leave no definitions behind.
            let system = if path.is_probing {
                self.evaluator.id
            } else {
                self.unfolding.request(Part::Member)
            };
            self.premise(
                Call {
                    subject: Goal { system, inputs: Inputs::only(input) },
                    output: element.clone(),
                },
                path,
                then,
            )
        })
    }

    fn probe(
        &self,
        callee: &Callee<'a>,
        argument: &Sym<'a>,
        path: &Path<'a>,
    ) -> Result<Option<Induction<'a>>, Stop> {
        let Some((place, Type::List(_))) = self.examined(callee) else { return Ok(None) };
        let serial = self.next_serial();
        let induction = |is_probe| Induction {
            serial,
            callee: callee.clone(),
            argument: argument.clone(),
            place: place.clone(),
            is_probe,
        };
        let leaf = |_, element: Sym<'a>| match element {
            Sym::Element(of) => Ok(Tree::Rest(of)),
            _ if element.holds(&|it| matches!(it, Sym::Element(_))) => Err(Stop::NotElementwise),
            _ => Ok(Tree::Either(Vec::new())),
        };
        let path = Path { is_probing: true, ..path.clone() };
        let head = Sym::Unknown(self.unknown(ANY));
        match self.each_for(head, &Rc::new(induction(true)), path, &leaf) {
            Ok(tree) => Ok(always_reaches(&tree, serial).then(|| induction(false))),
            Err(Stop::NotElementwise) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    fn each_by_induction(
        &self,
        induction: Induction<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let induction = Rc::new(induction);
        let Some(list) = part_at(&induction.argument, &induction.place, &path) else {
            return Ok(Tree::Fail);
        };
        let for_each = |path, head| self.each_for(head, &induction, path, then);
        let elements = self.each(list, path.clone(), &for_each)?;
        let at_end = self.each_on(Sym::Const(Value::NIL), &induction, path, then)?;
        Ok(Tree::Either(vec![elements, at_end]))
    }

    fn each_for(
        &self,
        head: Sym<'a>,
        induction: &Rc<Induction<'a>>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let list = Sym::node(Head::Cons, [head, Sym::Tail(Rc::clone(induction))]);
        self.each_on(list, induction, path, then)
    }

    fn each_on(
        &self,
        list: Sym<'a>,
        induction: &Induction<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let argument = replace_at(&induction.argument, &induction.place, list, &path);
        let argument = argument.ok_or(Stop::NotElementwise)?;
        self.enter(&induction.callee, argument, path, &|path, list| self.each(list, path, then))
    }

    /// The result of a recursive call on the open tail of a list, if this is one.
    pub(super) fn on_tail(
        &self,
        callee: &Callee<'a>,
        argument: &Sym<'a>,
        path: &Path<'a>,
    ) -> Result<Option<Sym<'a>>, Stop> {
        let examined = self.examined(callee).and_then(|(place, _)| part_at(argument, &place, path));
        let Some(Sym::Tail(induction)) = examined else { return Ok(None) };
        if !induction.is_probe {
            return Ok(Some(Sym::Const(Value::NIL)));
        }
        let others = |it| replace_at(it, &induction.place, Sym::Const(Value::NIL), path);
        match (others(argument), others(&induction.argument)) {
            (Some(now), Some(before))
                if now.is_same(&before) && callee.is_same(&induction.callee) =>
            {
                Ok(Some(Sym::Recursion(induction.serial)))
            }
            _ => Err(Stop::NotElementwise),
        }
    }
}

fn replace_at<'a>(
    tuple: &Sym<'a>,
    place: &[usize],
    new: Sym<'a>,
    path: &Path<'a>,
) -> Option<Sym<'a>> {
    let Some((half, rest)) = place.split_first() else { return Some(new) };
    let (head, mut parts) = path.resolve(tuple.clone()).open()?;
    parts[*half] = derivant_base::deep(|| replace_at(parts.get(*half)?, rest, new, path))?;
    Some(Sym::node(head, parts))
}

/// Whether every way through the tree that does not fail hands on the recursive call's elements.
fn always_reaches(tree: &Tree, serial: u32) -> bool {
    let reaches = |tree: &Tree| derivant_base::deep(|| always_reaches(tree, serial));
    match tree {
        Tree::Rest(of) => *of == serial,
        Tree::Fail => true,
        Tree::Done(_) | Tree::Call(..) => false,
        Tree::Clause(_, rest) | Tree::Let(_, _, rest) | Tree::LetRec(_, _, rest) => reaches(rest),
        Tree::Split(_, _, yes, no) => reaches(yes) && no.as_deref().is_none_or(reaches),
        Tree::Either(trees) => trees.iter().any(reaches),
    }
}
