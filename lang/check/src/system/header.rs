//! The format that every transition of a system follows.

use std::ops::Deref;
use std::rc::Rc;

use derivant_core::{Definition, Id, Inputs, Key, Role, Signature, Space, System, Type};
use derivant_syntax::ast;

use super::system_parts;
use crate::checker::Checker;
use crate::infer::Body;
use crate::problem::{MonadProblem, SystemProblem};
use crate::{Metavars, Part};

/// A system's name and signature, which are known before its rules are checked.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub id: Id,
    signature: Rc<Signature>,
}

impl Deref for Header {
    type Target = Signature;

    fn deref(&self) -> &Signature {
        &self.signature
    }
}

impl Header {
    pub fn new(id: Id, signature: Signature) -> Header {
        Header { id, signature: Rc::new(signature) }
    }

    pub fn of(system: &System) -> Header {
        Header::new(system.id, system.signature.clone())
    }

    /// Stands for a system about which an error has been reported. Any transition follows it.
    pub fn unknown() -> Header {
        Header::new(Id::user(""), Signature::big_step(Inputs::only(Type::Error), Type::Error))
    }

    pub fn is_unknown(&self) -> bool {
        self.id.name.as_str().is_empty()
    }

    pub fn antecedent(&self) -> Option<&Type> {
        self.type_of(Role::Antecedent)
    }
}

impl Checker<'_> {
    /// The signature of a system. If there is none, the reason has been reported.
    pub fn signature(&mut self, id: Id) -> Option<Header> {
        let key = Key { space: Space::System, id };
        let base = self.declaration(key).and_then(|declaration| system_parts(declaration).next());
        let Some((part, system)) = base else {
            return match self.require(key)? {
                Definition::System(system) => Some(Header::of(&system)),
                Definition::Language(language) => Some(Header::of(&language.system)),
                _ => None,
            };
        };
        let parent = system.parent.filter(|_| system.signature.is_none());
        self.read_header(id, part, (system.signature.as_ref(), parent), Self::signature)
    }

    /// The header of a system or an evaluator of the group: its parent's, or else what is written.
    pub fn read_header(
        &mut self,
        id: Id,
        part: &Part,
        (written, parent): (Option<&ast::Signature>, Option<ast::Ident>),
        header_of: fn(&mut Self, Id) -> Option<Header>,
    ) -> Option<Header> {
        if let Some(known) = self.signatures.get(&id) {
            return known.clone();
        }
        // A system that extends itself finds this.
        self.signatures.insert(id, None);
        let read = |checker: &mut Self| match parent {
            Some(parent) => {
                let parent = checker.resolve(Space::System, parent.name, parent.span)?;
                Some(Header { id, ..header_of(checker, parent)? })
            }
            None => Some(checker.written_signature(id, &part.metavars, written?)),
        };
        let key = Key { space: Space::System, id };
        let signature = self.on_behalf_of(key, |checker| checker.silently(read));
        self.signatures.insert(id, signature.clone());
        signature
    }

    /// The signature of the system that a name refers to.
    pub fn signature_named(&mut self, name: ast::Ident) -> Header {
        let Some(id) = self.resolve(Space::System, name.name, name.span) else {
            return Header::unknown();
        };
        self.signature(id).unwrap_or_else(|| {
            let key = Key { space: Space::System, id };
            if matches!(self.scope.program.get(key), Some(Definition::Evaluator(_))) {
                self.report(MonadProblem::EvaluatorAsSystem(id).at(name.span));
            }
            self.spoil();
            Header::unknown()
        })
    }

    pub fn written_signature(
        &mut self,
        id: Id,
        metavars: &Metavars,
        written: &ast::Signature,
    ) -> Header {
        self.body(metavars, |body| body.signature(id, written)).0
    }
}

impl Body<'_, '_> {
    fn signature(&mut self, id: Id, written: &ast::Signature) -> Header {
        let mut optional = |ty: &Option<ast::Type>| ty.as_ref().map(|ty| self.ty(ty));
        let antecedent = optional(&written.antecedent);
        let (action, terminal) = (optional(&written.action), optional(&written.terminal));
        let (input, mut output) = (self.ty(&written.input), self.ty(&written.output));
        if written.is_small_step && !self.could_be(&output, &input) {
            let (from, to) = (self.show(&input), self.show(&output));
            self.report(SystemProblem::StepLeadsAway(from, to).at(written.output.span));
            output = Type::Error;
        }
        let inputs = Inputs { antecedent, configuration: input };
        let signature = match written.is_small_step {
            true => Signature::small_step(inputs, action, output, terminal),
            false => Signature::big_step(inputs, output),
        };
        Header::new(id, signature)
    }

    pub fn same_signature(&mut self, one: &Signature, other: &Signature) -> bool {
        one.is_small_step() == other.is_small_step()
            && Role::ALL.into_iter().all(|role| match (one.type_of(role), other.type_of(role)) {
                (Some(one), Some(other)) => self.same_type(one, other),
                (one, other) => one.is_none() && other.is_none(),
            })
    }
}
