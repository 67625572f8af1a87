//! Rejects unions and categories that have no finite value.

use derivant_base::{Diagnostic, Name, deep};
use derivant_core::{DomainKind, Id, Program, Type};
use rustc_hash::FxHashSet;

use crate::Declaration;
use crate::checker::{Checker, name_span};

impl Checker<'_> {
    pub(super) fn reject_infinite_domains(&mut self, declarations: &[&Declaration]) {
        let program = self.scope.program.clone();
        let has_variants = |id: &Id| program.domain(*id).is_some_and(|d| !d.variants().is_empty());
        let mut doubtful: Vec<Id> =
            declarations.iter().map(|d| d.key.id).filter(has_variants).collect();
        let mut search = Search::new(&program, &doubtful);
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
            if search.empty.contains(&id) && !self.is_halted() && search.holds_itself(id) {
                let error = no_finite_value(&program, declaration);
                self.on_behalf_of(declaration.key, |checker| checker.diagnostics().extend(error));
            }
        }
    }
}

fn no_finite_value(program: &Program, declaration: &Declaration) -> Option<Diagnostic> {
    let id = declaration.key.id;
    let help = match program.domain(id)?.kind {
        DomainKind::Category(_) => format!("add a production that holds no `{id}`"),
        _ => format!("add a tag that holds no `{id}`, as `nil` is for lists"),
    };
    let message = format!("`{id}` has no finite value");
    let error =
        Diagnostic::error("no-finite-value", name_span(declaration.parts.first()?), message);
    Some(error.label(format!("building one always needs another `{id}` first")).help(help))
}

struct Search<'a> {
    program: &'a Program,
    /// The domains not yet shown to have a value.
    empty: FxHashSet<Id>,
    /// The parameterised domains being looked into, with which of their arguments have values.
    visiting: Vec<(Id, Vec<bool>)>,
}

impl<'a> Search<'a> {
    fn new(program: &'a Program, doubtful: &[Id]) -> Search<'a> {
        Search { program, empty: doubtful.iter().copied().collect(), visiting: Vec::new() }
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
        let fields = |id: Id| {
            let variants = self.program.domain(id).into_iter().flat_map(|domain| domain.variants());
            variants.flat_map(|variant| &variant.fields).map(|field| &field.ty)
        };
        let mut waiting: Vec<&Type> = fields(id).collect();
        let mut seen = FxHashSet::default();
        while let Some(ty) = waiting.pop() {
            waiting.extend(ty.parts());
            match ty {
                Type::Named(other, _) if *other == id => return true,
                Type::Named(other, _) if self.empty.contains(other) && seen.insert(*other) => {
                    waiting.extend(fields(*other));
                }
                _ => {}
            }
        }
        false
    }
}
