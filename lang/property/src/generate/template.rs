//! Terms with holes. The rules' own patterns are templates, which makes redexes common.

use std::rc::Rc;

use derivant_base::deep;
use derivant_core::{Pattern, PatternKind, Type, Value};

use super::random::Names;
use super::shape::Build;
use super::{Generator, Shape, Term};

#[derive(PartialEq, Eq)]
pub(super) enum Template {
    /// Filled with a term of the first shape, which is the second or a subset of it.
    Hole(Shape, Shape),
    Choice(Shape, usize, Vec<Template>),
}

/// What to put in a hole.
pub(super) enum Filling {
    Given(Term),
    /// A random term of this size.
    Grown(usize),
}

impl Template {
    /// From left to right.
    pub fn holes(&self) -> Vec<Shape> {
        let (mut holes, mut pending) = (Vec::new(), vec![self]);
        while let Some(template) = pending.pop() {
            match template {
                Template::Hole(shape, _) => holes.push(*shape),
                Template::Choice(_, _, parts) => pending.extend(parts.iter().rev()),
            }
        }
        holes
    }
}

impl Generator {
    /// Takes as templates the terms in a pattern that are more than one production.
    pub(crate) fn learn(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Pair(first, second) => {
                [first, second].into_iter().for_each(|part| deep(|| self.learn(part)))
            }
            PatternKind::Construct(ctor, _) if ctor.production().is_some() => {
                let shape = self.shapes.of(&Type::named(ctor.owner));
                let template = self.template(shape, pattern);
                let is_plain =
                    |it: &Template| matches!(it, Template::Hole(own, field) if own == field);
                let is_usable = matches!(&template, Template::Choice(_, _, parts) if !parts.iter().all(is_plain))
                    && template.holes().iter().all(|&hole| self.shapes.is_inhabited(hole));
                let known = self.templates.entry(shape).or_default();
                if is_usable && !known.iter().any(|other| **other == template) {
                    known.push(Rc::new(template));
                }
            }
            _ => {}
        }
    }

    fn template(&mut self, shape: Shape, pattern: &Pattern) -> Template {
        let node = match &pattern.kind {
            PatternKind::Member(subset, _) => {
                Some(Template::Hole(self.shapes.of(&Type::named(*subset)), shape))
            }
            PatternKind::Aligned(_, inner) => Some(self.template(shape, inner)),
            PatternKind::Const(value) => self.constant(shape, value),
            PatternKind::Construct(ctor, parts) => {
                self.choice_of(shape, &Build::Construct(*ctor)).map(|choice| {
                    let fields = self.shapes[shape][choice].fields.clone();
                    let parts = fields
                        .into_iter()
                        .zip(parts)
                        .map(|(field, part)| deep(|| self.template(field, part)));
                    Template::Choice(shape, choice, parts.collect())
                })
            }
            _ => None,
        };
        node.unwrap_or(Template::Hole(shape, shape))
    }

    /// Only the top of a constant counts, as it may be a whole program.
    fn constant(&self, shape: Shape, value: &Value) -> Option<Template> {
        let build = value.ctor().map_or_else(|| Build::Atom(value.clone()), Build::Construct);
        self.choice_of(shape, &build).map(|choice| self.plain_template(shape, choice))
    }

    fn choice_of(&self, shape: Shape, build: &Build) -> Option<usize> {
        self.shapes.choices(shape, |it| it.build == *build).first().copied()
    }

    /// One alternative, with a hole for each field.
    pub(super) fn plain_template(&self, shape: Shape, choice: usize) -> Template {
        let fields = self.shapes[shape][choice].fields.iter();
        Template::Choice(shape, choice, fields.map(|&field| Template::Hole(field, field)).collect())
    }

    /// One of the rules' patterns for this shape, if there are any.
    pub(super) fn random_template(&mut self, shape: Shape) -> Option<Rc<Template>> {
        self.rng.choice(self.templates.get(&shape)?).cloned()
    }

    /// Makes a term, with one filling for each hole.
    pub(super) fn fill(
        &mut self,
        template: &Template,
        fillings: &mut impl Iterator<Item = Filling>,
        names: &mut Names,
    ) -> Term {
        let (shape, choice, parts) = match template {
            Template::Choice(shape, choice, parts) => (*shape, *choice, parts),
            Template::Hole(own, field) => {
                let term = match fillings.next() {
                    Some(Filling::Given(term)) => term,
                    Some(Filling::Grown(size)) => self.random_term(*own, size, names),
                    None => self.random_term(*own, 0, names),
                };
                return self
                    .convert(&term, *field)
                    .unwrap_or_else(|| self.random_term(*field, 0, names));
            }
        };
        let outer = names.len();
        let mut terms = Vec::with_capacity(parts.len());
        for part in parts {
            let mut term = deep(|| self.fill(part, fillings, names));
            if term.value.as_symbol().is_some() {
                // A name alone in its production is an occurrence, and most should be bound.
                let bound = self
                    .rng
                    .choice(&names[..])
                    .filter(|_| parts.len() == 1 && self.rng.u8(..3) > 0);
                term = bound.cloned().unwrap_or(term);
                names.push(term.clone());
            }
            terms.push(term);
        }
        names.truncate(outer);
        self.term(shape, choice, terms)
    }
}
