//! Short metavariables: the evaluator's own names where it has them, `s`, `s'` for the state, and
//! for the rest what the grammar, the monad or the type suggests.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::walk::PartMut;
use derivant_core::{Expr, Mark, Type, Var, VarInfo};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Step};
use super::labels::subject_of;
use crate::build::index;
use crate::shape::{Purpose, holds_result, mark, unmarked};
use crate::symbolic::Unknown;
use crate::types::are_same;
use crate::unfolding::Unfolding;

const STATE_STEMS: [&str; 4] = ["s", "σ", "τ", "μ"];

pub(crate) fn stem_for(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::State => "s",
        Purpose::Environment => "r",
        Purpose::Continuation => "k",
        Purpose::Nothing => "u",
    }
}

pub(super) struct Namer<'a> {
    unfolding: &'a Unfolding<'a>,
    unknowns: &'a [Unknown],
    /// The type of each state, with its mark, and its stem.
    states: Vec<(Type, &'static str)>,
}

/// Where a variable's name starts from, and how several with one stem are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stem {
    Written(Name),
    /// `s`, `s'`, `s''`
    Primed(Name),
    /// `v`, or `v1`, `v2`
    Numbered(Name),
}

impl<'a> Namer<'a> {
    pub(super) fn new(unfolding: &'a Unfolding<'a>, unknowns: &'a [Unknown]) -> Namer<'a> {
        let shape = &unfolding.shape;
        let is_state = |ty: &Type| shape.purpose(ty) == Some(Purpose::State);
        let others = unknowns.iter().filter(|unknown| !is_state(&unknown.ty));
        let taken: Vec<&str> = others.filter_map(|it| it.written).map(|it| stem_of(it.0)).collect();
        let free = STATE_STEMS.into_iter().filter(|stem| !taken.contains(stem));
        Namer { unfolding, unknowns, states: shape.states().zip(free).collect() }
    }

    /// Numbers and names a draft's variables, and returns them.
    pub(super) fn rename(&self, draft: &mut Draft) -> Vec<VarInfo> {
        let mut order: Vec<u32> = Vec::new();
        let mut places = FxHashMap::default();
        each_var(draft, &mut |var| {
            places.entry(var.index).or_insert_with(|| {
                order.push(var.index);
                order.len() - 1
            });
        });
        let unknowns: Vec<&Unknown> = order.iter().map(|it| &self.unknowns[*it as usize]).collect();
        let mut stems: Vec<Stem> = unknowns.iter().map(|unknown| self.stem(unknown)).collect();
        for (next, term) in self.continuations(draft) {
            if let (Stem::Numbered(_), Stem::Written(term)) =
                (stems[places[&next.index]], stems[places[&term.index]])
            {
                stems[places[&next.index]] = Stem::Written(Name::new(&format!("{term}'")));
            }
        }
        let names = names(&stems);
        each_var(draft, &mut |var| {
            let place = places[&var.index];
            *var = Var { index: index(place), name: names[place] };
        });
        let info = |(unknown, name): (&Unknown, Name)| VarInfo {
            name,
            ty: unmarked(&unknown.ty),
            tex: unknown.written.filter(|it| stem_of(it.0) == stem_of(name)).and_then(|it| it.1),
            span: Span::default(),
        };
        unknowns.into_iter().zip(names).map(info).collect()
    }

    /// In a language, each term that a premise goes on with, and the term that it started from.
    fn continuations(&self, draft: &Draft) -> Vec<(Var, Var)> {
        let ty = |var: Var| &self.unknowns[var.index as usize].ty;
        let calls = draft.calls().filter(|_| self.unfolding.steps.is_some());
        let pairs = calls.filter_map(|(call, outcome)| {
            let term = subject_of(call.subject.configuration())?;
            Some((outcome.exprs().filter_map(Expr::variable).find(|it| ty(*it) == ty(term))?, term))
        });
        pairs.collect()
    }

    fn stem(&self, unknown: &Unknown) -> Stem {
        let ty = &unknown.ty;
        // A state that comes back inside one of the user's unions has no mark.
        let is_unmarked =
            mark(ty).is_none() && unknown.written.is_none() && unknown.is_beside_result;
        let is_it = |state: &Type| {
            mark(state) == mark(ty)
                || is_unmarked && are_same(state, ty) && !self.unfolding.shape.returns(state)
        };
        if let Some((_, stem)) = self.states.iter().find(|(state, _)| is_it(state)) {
            return Stem::Primed(Name::new(stem));
        }
        if let Some((name, _)) = unknown.written {
            return Stem::Written(name);
        }
        if let Some(purpose) = self.unfolding.shape.purpose(ty) {
            let suggested = unknown.suggested.filter(|_| purpose != Purpose::State);
            return Stem::Primed(suggested.unwrap_or_else(|| Name::new(stem_for(purpose))));
        }
        if let Some(stem) = self.metavariable(ty) {
            return Stem::Numbered(stem);
        }
        if mark(ty) == Some(Mark::Result) {
            return Stem::Numbered(Name::new("v"));
        }
        if holds_result(ty) {
            return Stem::Numbered(Name::new(if matches!(ty, Type::List(_)) { "rs" } else { "r" }));
        }
        // One name serves for all the monad's values of a type: `o1`, `o2`, not `x`, `y`.
        let alike = self.unknowns.iter().filter(|it| {
            it.is_beside_result == unknown.is_beside_result
                && mark(&it.ty).is_none()
                && are_same(&it.ty, ty)
        });
        let first = || alike.clone().find_map(|other| other.suggested);
        let suggested = match ty {
            Type::Unknown(_) => unknown.suggested,
            _ => unknown.suggested.and_then(|_| first()),
        };
        Stem::Numbered(suggested.map_or_else(|| by_type(ty), |name| Name::new(stem_of(name))))
    }

    fn metavariable(&self, ty: &Type) -> Option<Name> {
        let Type::Named(id, _) = ty.expanded() else { return None };
        Some(self.unfolding.program.domain(*id)?.metavariables.first()?.name)
    }
}

fn by_type(ty: &Type) -> Name {
    Name::new(match ty.expanded() {
        Type::Int => "n",
        Type::Bool => "b",
        Type::String => "w",
        Type::Symbol => "a",
        Type::Function(..) => "f",
        Type::List(_) | Type::Set(_) => "xs",
        Type::Computation(_) => "m",
        Type::Named(id, _) => {
            return Name::new(&id.name.as_str().chars().take(1).collect::<String>().to_lowercase());
        }
        _ => "x",
    })
}

fn stem_of(name: Name) -> &'static str {
    let is_decoration = |it: char| it.is_numeric() || it == '\'' || it == '_';
    let stem = name.as_str().trim_end_matches(is_decoration);
    if stem.is_empty() { "x" } else { stem }
}

fn names(stems: &[Stem]) -> Vec<Name> {
    let mut taken = FxHashSet::default();
    let mut kept: Vec<Option<Name>> = Vec::new();
    for stem in stems {
        kept.push(match stem {
            Stem::Written(name) if taken.insert(*name) => Some(*name),
            _ => None,
        });
    }
    let choose = |(stem, kept): (&Stem, Option<Name>)| {
        let sharing = stems.iter().filter(|other| *other == stem).count();
        let (Stem::Written(name) | Stem::Primed(name) | Stem::Numbered(name)) = *stem;
        let plain: &[&str] = match stem {
            Stem::Written(_) => &["'", "''"],
            Stem::Primed(_) if sharing <= 3 => &["", "'", "''"],
            Stem::Primed(_) => &[""],
            Stem::Numbered(_) if sharing == 1 => &["", "'"],
            Stem::Numbered(_) => &[],
        };
        let numbered = (1_usize..).map(|number| format!("{}{number}", stem_of(name)));
        let mut candidates = plain.iter().map(|ending| format!("{name}{ending}")).chain(numbered);
        let fresh =
            || candidates.find_map(|it| Some(Name::new(&it)).filter(|it| taken.insert(*it)));
        kept.or_else(fresh).unwrap_or(name)
    };
    stems.iter().zip(kept).map(choose).collect()
}

fn each_var(draft: &mut Draft, change: &mut dyn FnMut(&mut Var)) {
    for part in draft.exprs_mut() {
        PartMut::Expr(part).rewrite_vars(change);
    }
    for step in &mut draft.steps {
        if let Step::LetRec(name, function) = step {
            change(name);
            PartMut::Pattern(&mut Rc::make_mut(function).parameter).rewrite_vars(change);
        }
    }
}
