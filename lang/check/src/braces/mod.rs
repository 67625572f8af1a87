//! Reads braces as one production of the user's grammar.
//!
//! The shape of what is written narrows the productions down. Where several are left, the types of
//! what is in the holes decide, and failing that the rest of the rule.

mod errors;
mod forgotten;
mod holes;
mod shape;

use std::rc::Rc;

use derivant_core::{Ctor, Dependency, Item, Type};
use derivant_syntax::ast::{self, ItemKind};
use rustc_hash::FxHashMap;

pub(crate) use errors::{item_text, nearest_production};
use shape::{Brackets, Piece, Row};

use crate::infer::{Alternative, Body};
use crate::pattern::Matching;

/// Whether something builds a value or takes one apart.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Expression,
    Pattern(Matching),
}

pub(crate) enum Unread {
    /// Another run over the body will know more.
    Waiting,
    /// The reason has been reported.
    Failed,
}

pub(crate) struct Reading {
    /// Any chain productions, and then the production that is written. Empty if the braces only
    /// surround a term.
    pub path: Vec<Ctor>,
    pub holes: Vec<(ast::Expr, Type)>,
    pub ty: Type,
    liberties: u32,
}

impl Reading {
    /// The term or pattern, given what is in its holes.
    pub fn assemble<T>(&self, holes: Vec<T>, build: impl Fn(Ctor, Vec<T>) -> T) -> Option<T> {
        self.path.iter().rev().fold(holes, |inside, ctor| vec![build(*ctor, inside)]).pop()
    }
}

/// How much of what is written may stand in one hole.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Width {
    OneItem,
    /// Also all the items that spell a production with no holes, such as the operator `>=`.
    AnyConstant,
}

fn by_narrowest_holes(readings: impl FnMut(Width) -> Vec<Reading>) -> Vec<Reading> {
    let mut found = [Width::OneItem, Width::AnyConstant].into_iter().map(readings);
    found.find(|readings| !readings.is_empty()).unwrap_or_default()
}

impl Body<'_, '_> {
    pub fn read_braces(
        &mut self,
        braces: &ast::Braces,
        expected: &Type,
        side: Side,
    ) -> Result<Reading, Unread> {
        if self.is_error(expected) {
            return Err(Unread::Failed);
        }
        if self.is_unknown(expected) {
            let mut readings = self.readings_anywhere(braces, side);
            if readings.len() == 1 && braces.items.len() > 1 {
                return Ok(self.settle(readings.swap_remove(0)));
            }
            self.wait_for(braces.span, expected).ok_or(Unread::Waiting)?;
        }
        let mut readings = self.readings_at(braces, expected, side);
        if readings.is_empty() && self.as_category(expected).is_none() && !self.is_error(expected) {
            readings = self.readings_anywhere(braces, side);
        }
        let mut reading = self.best(readings, braces, expected, side)?;
        if let (Side::Pattern(_), [ctor]) = (side, &reading.path[..])
            && self.as_subset(expected).is_some()
            && let [only] = &self.alternatives(expected, |other| other == *ctor)[..]
        {
            // What is inside a member of a subset is as narrow as its one case says.
            for ((_, ty), narrow) in reading.holes.iter_mut().zip(&only.holes) {
                *ty = narrow.clone();
            }
        }
        Ok(self.settle(reading))
    }

    fn settle(&mut self, reading: Reading) -> Reading {
        self.depend_on(&reading.ty);
        for ((left, _), (right, _)) in reading.holes.iter().zip(reading.holes.iter().skip(1)) {
            self.warn_if_touching(left, right);
        }
        for _ in 0..reading.liberties {
            self.take_liberty();
        }
        reading
    }

    /// Notes that the definition uses a category, which it may never have named.
    pub fn depend_on(&mut self, ty: &Type) {
        if let Some(category) = self.as_category(ty) {
            self.checker.domain(category);
        }
    }

    /// Every category of the session, on all of which the definition then depends.
    pub fn all_categories(&mut self) -> Vec<Type> {
        self.checker.depend(Dependency::AllSyntax);
        self.checker.scope.categories().map(Type::named).collect()
    }

    fn readings_anywhere(&mut self, braces: &ast::Braces, side: Side) -> Vec<Reading> {
        let categories = self.all_categories();
        by_narrowest_holes(|width| {
            categories.iter().flat_map(|ty| self.direct_readings(braces, ty, side, width)).collect()
        })
    }

    fn readings_at(&mut self, braces: &ast::Braces, expected: &Type, side: Side) -> Vec<Reading> {
        if self.as_category(expected).is_none() {
            return Vec::new();
        }
        let ty = match side {
            Side::Expression => expected.clone(),
            Side::Pattern(_) => self.widened(expected),
        };
        let mut readings = by_narrowest_holes(|width| {
            let direct = self.direct_readings(braces, &ty, side, width);
            if direct.is_empty() { self.chained_readings(braces, &ty, side, width) } else { direct }
        });
        readings.extend(self.redundant_reading(braces, expected, side));
        readings
    }

    fn chained_readings(
        &mut self,
        braces: &ast::Braces,
        ty: &Type,
        side: Side,
        width: Width,
    ) -> Vec<Reading> {
        let mut readings = Vec::new();
        for chain in self.chains_from(ty) {
            for mut reading in self.direct_readings(braces, &chain.ty, side, width) {
                reading.path.splice(0..0, chain.links.iter().copied());
                reading.liberties += u32::try_from(chain.links.len()).unwrap_or(0);
                readings.push(Reading { ty: ty.clone(), ..reading });
            }
        }
        readings
    }

    /// The productions of one category or subset that have the shape of what is written.
    fn direct_readings(
        &mut self,
        braces: &ast::Braces,
        ty: &Type,
        side: Side,
        width: Width,
    ) -> Vec<Reading> {
        let row = Row::new(&braces.items, self.brackets(braces, ty));
        let may_fit = |ctor: Ctor| match width {
            Width::OneItem => ctor.production().and_then(|it| row.pieces(it, &[])).is_some(),
            Width::AnyConstant => ctor.production().is_some_and(|it| row.may_hold_constants(it)),
        };
        let (mut readings, mut known) = (Vec::new(), FxHashMap::default());
        for Alternative { ctor, holes } in self.alternatives(ty, may_fit) {
            let constants = holes.iter().filter(|_| width == Width::AnyConstant).map(|hole| {
                Rc::clone(known.entry(hole.clone()).or_insert_with(|| self.constants(hole)))
            });
            let constants: Vec<_> = constants.collect();
            let Some(pieces) = ctor.production().and_then(|it| row.pieces(it, &constants)) else {
                continue;
            };
            let mut reading =
                Reading { path: vec![ctor], holes: Vec::new(), ty: ty.clone(), liberties: 0 };
            let mut filled = pieces.into_iter().zip(holes);
            if filled.all(|(piece, hole)| self.fill(&mut reading, piece, hole, row.is_quoted, side))
            {
                readings.push(reading);
            }
        }
        readings
    }

    /// `{e}`, where `e` is evidently a whole term already.
    fn redundant_reading(
        &mut self,
        braces: &ast::Braces,
        ty: &Type,
        side: Side,
    ) -> Option<Reading> {
        const LAST_RESORT: u32 = 5;
        let [item] = &braces.items[..] else { return None };
        let inner = holes::plain_expr(Piece::Whole(item))?;
        if !matches!(item.kind, ItemKind::Braces(_)) {
            let seen = self.apparent_type(&inner, side);
            self.as_category(&seen).filter(|seen| Some(*seen) == self.as_category(ty))?;
        }
        let holes = vec![(inner, ty.clone())];
        Some(Reading { path: Vec::new(), holes, ty: ty.clone(), liberties: LAST_RESORT })
    }

    fn brackets(&mut self, braces: &ast::Braces, ty: &Type) -> Brackets {
        let nests =
            |item: &ast::Item| matches!(item.kind, ItemKind::Group(_) | ItemKind::Braces(_));
        if !braces.items.iter().any(nests) {
            return Brackets::default();
        }
        Brackets {
            round: self.has_terminal(ty, |text| text.contains('(')),
            curly: self.has_terminal(ty, |text| text.contains('{')),
        }
    }

    /// Whether some terminal of the category passes the test.
    fn has_terminal(&mut self, ty: &Type, test: impl Fn(&str) -> bool) -> bool {
        let category = self.as_category(ty).and_then(|id| self.checker.glance_at(id));
        let variants = category.iter().flat_map(|category| category.variants());
        let mut items = variants.filter_map(|v| v.ctor.production()).flat_map(|p| &p.items);
        items.any(|item| matches!(item, Item::Terminal(text) if test(text.as_str())))
    }

    /// The reading whose holes fit best.
    fn best(
        &mut self,
        mut readings: Vec<Reading>,
        braces: &ast::Braces,
        expected: &Type,
        side: Side,
    ) -> Result<Reading, Unread> {
        if readings.len() < 2 {
            return readings.pop().ok_or_else(|| self.report_no_production(braces, expected));
        }
        let costs: Vec<Option<u32>> = readings.iter().map(|r| self.cost(r, side)).collect();
        let Some(least) = costs.iter().flatten().min() else {
            return self.least_wrong(readings, braces, side);
        };
        let mut costs = costs.iter();
        readings.retain(|_| costs.next() == Some(&Some(*least)));
        readings.dedup_by(|one, other| one.path == other.path);
        if readings.len() == 1 {
            return Ok(readings.swap_remove(0));
        }
        let ambiguity = self.ambiguity(&readings, braces);
        let taken = self.choose(braces.span, readings.len(), ambiguity);
        Ok(readings.swap_remove(taken))
    }

    fn cost(&mut self, reading: &Reading, side: Side) -> Option<u32> {
        let mut holes = reading.holes.iter();
        holes.try_fold(reading.liberties, |cost, (hole, ty)| Some(cost + self.fit(hole, ty, side)?))
    }

    /// Of readings that all fail, one whose errors are worth showing.
    fn least_wrong(
        &mut self,
        readings: Vec<Reading>,
        braces: &ast::Braces,
        side: Side,
    ) -> Result<Reading, Unread> {
        if let [first, second, ..] = &readings[..]
            && first.path != second.path
            && !second.path.is_empty()
            && let [(only, _)] = &first.holes[..]
            && matches!(only.kind, ast::ExprKind::Name(_))
        {
            let error = self.no_fitting_production(&readings, braces, side);
            self.report(error);
            return Err(Unread::Failed);
        }
        let misfits = |reading: &Reading| {
            reading.holes.iter().filter(|(hole, ty)| self.fit(hole, ty, side).is_none()).count()
        };
        readings.into_iter().min_by_key(misfits).ok_or(Unread::Failed)
    }
}
