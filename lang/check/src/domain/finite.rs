//! Rejects unions and categories that have no finite value.

use derivant_base::{Name, deep, reachable};
use derivant_core::{DomainKind, Id, Program, Type};
use derivant_unfold::all_parts;
use rustc_hash::FxHashSet;

use crate::Declaration;
use crate::checker::{Checker, name_span};
use crate::problem::GrammarProblem;

impl Checker<'_> {
    pub(super) fn reject_infinite_domains(&mut self, declarations: &[&Declaration]) {
        let program = self.scope.program.clone();
        let has_variants = |id: &Id| program.domain(*id).is_some_and(|d| !d.variants().is_empty());
        let mut doubtful: Vec<Id> =
            declarations.iter().map(|d| d.key.id).filter(has_variants).collect();
        let mut search = ValueSearch::new(&program, &doubtful);
        loop {
            let before = doubtful.len();
            doubtful.retain(|id| !search.clear(*id));
            if doubtful.len() == before || self.is_halted() {
                break;
            }
            // Definitions tend to come all before, or all after, what they use.
            doubtful.reverse();
        }
        for declaration in declarations {
            let id = declaration.key.id;
            // One that only holds a domain without values is not at fault itself.
            if search.empty.contains(&id)
                && !self.is_halted()
                && search.holds_itself(id)
                && let (Some(domain), Some(base)) = (program.domain(id), declaration.parts.first())
            {
                let is_category = matches!(domain.kind, DomainKind::Category(_));
                let error = GrammarProblem::NoFiniteValue { id, is_category }.at(name_span(base));
                self.on_behalf_of(declaration.key, |checker| checker.report(error));
            }
        }
    }
}

struct ValueSearch<'a> {
    program: &'a Program,
    /// The domains not yet shown to have a value.
    empty: FxHashSet<Id>,
    /// The parameterised domains being looked into, with which of their arguments have values.
    visiting: Vec<(Id, Vec<bool>)>,
}

impl<'a> ValueSearch<'a> {
    fn new(program: &'a Program, doubtful: &[Id]) -> ValueSearch<'a> {
        ValueSearch { program, empty: doubtful.iter().copied().collect(), visiting: Vec::new() }
    }

    /// Whether the domain has a value, given that its parameters do. If so, that is noted.
    fn clear(&mut self, id: Id) -> bool {
        self.has_variant(id, &[]) && self.empty.remove(&id)
    }

    fn has_variant(&mut self, id: Id, empty_parameters: &[Name]) -> bool {
        let Some(domain) = self.program.domain(id) else { return true };
        domain.variants().iter().any(|variant| {
            variant.fields.iter().all(|field| self.has_value(&field.ty, empty_parameters))
        })
    }

    fn has_value(&mut self, ty: &Type, empty_parameters: &[Name]) -> bool {
        deep(|| match ty.expanded() {
            Type::Pair(a, b) => {
                self.has_value(a, empty_parameters) && self.has_value(b, empty_parameters)
            }
            Type::Parameter(name) => !empty_parameters.contains(name),
            Type::Named(id, _) if self.empty.contains(id) => false,
            Type::Named(id, arguments) => {
                let given = arguments.iter().map(|ty| self.has_value(ty, empty_parameters));
                let given = given.collect();
                self.instance_has_value(*id, given)
            }
            _ => true,
        })
    }

    fn instance_has_value(&mut self, id: Id, given: Vec<bool>) -> bool {
        let Some(domain) = self.program.domain(id).filter(|_| given.contains(&false)) else {
            return true;
        };
        let parameters = domain.parameters.iter().zip(&given);
        let empty: Vec<Name> =
            parameters.filter(|(_, has)| !**has).map(|(name, _)| *name).collect();
        let instance = (id, given);
        if self.visiting.contains(&instance) || derivant_base::watch::poll().is_err() {
            return false;
        }
        self.visiting.push(instance);
        let found = self.has_variant(id, &empty);
        self.visiting.pop();
        found
    }

    fn holds_itself(&self, id: Id) -> bool {
        let held = |holder: Id| {
            let variants = self.program.domain(holder).into_iter().flat_map(|it| it.variants());
            let types = variants.flat_map(|it| &it.fields).flat_map(|it| all_parts(&it.ty));
            types.filter_map(|ty| match ty {
                Type::Named(other, _) if self.empty.contains(other) => Some(*other),
                _ => None,
            })
        };
        reachable(held(id), held).any(|other| other == id)
    }
}
