//! The format that every transition of a system follows.

use std::ops::Deref;

use derivant_base::Diagnostic;
use derivant_core::{Definition, Id, Inputs, Key, Role, Signature, Space, System, Type};
use derivant_syntax::ast;

use super::system_parts;
use crate::Metavars;
use crate::checker::Checker;
use crate::infer::Body;
use crate::wording::joined;

/// A system's name and signature, which are known before its rules are checked.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub id: Id,
    pub signature: Signature,
}

impl Deref for Header {
    type Target = Signature;

    fn deref(&self) -> &Signature {
        &self.signature
    }
}

impl Header {
    pub fn of(system: &System) -> Header {
        Header { id: system.id, signature: system.signature.clone() }
    }

    /// Stands for a system about which an error has been reported. Any transition follows it.
    pub fn unknown() -> Header {
        let signature = Signature::big_step(Inputs::only(Type::Error), Type::Error);
        Header { id: Id::user(""), signature }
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
        if let Some(known) = self.signatures.get(&id) {
            return known.clone();
        }
        // A system that extends itself finds this.
        self.signatures.insert(id, None);
        let read = |checker: &mut Self| match (&system.signature, system.parent) {
            (Some(written), _) => Some(checker.written_signature(id, &part.metavars, written)),
            (None, Some(parent)) => {
                let parent = checker.resolve(Space::System, parent.name, parent.span)?;
                Some(Header { id, ..checker.signature(parent)? })
            }
            (None, None) => None,
        };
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
                let message =
                    format!("`{id}` is an evaluator, which has no rules until it has a monad");
                let help = format!("derive a system from it first: `system E = {id} with Id;`");
                self.report(Diagnostic::error("needs-monad", name.span, message).help(help));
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
            let message = format!(
                "a step from a `{from}` must lead to a `{from}`, to be followed by another"
            );
            let error = Diagnostic::error("signature", written.output.span, message).help(format!(
                "if some steps end in a `{to}`, write `{from} --> {from} | {to}`; if all do, write \
                 `{from} ==> {to}`"
            ));
            self.report(error);
            output = Type::Error;
        }
        let inputs = Inputs { antecedent, configuration: input };
        let signature = match written.is_small_step {
            true => Signature::small_step(inputs, action, output, terminal),
            false => Signature::big_step(inputs, output),
        };
        Header { id, signature }
    }

    pub fn same_signature(&mut self, one: &Signature, other: &Signature) -> bool {
        one.is_small_step() == other.is_small_step()
            && Role::ALL.into_iter().all(|role| match (one.type_of(role), other.type_of(role)) {
                (Some(one), Some(other)) => self.same_type(one, other),
                (one, other) => one.is_none() && other.is_none(),
            })
    }

    /// The format of a system's transitions, as a textbook would give it.
    pub fn format(&self, signature: &Header) -> String {
        let antecedent =
            signature.antecedent().into_iter().map(|ty| format!("{} ⊢ ", self.spread(ty).0));
        let configuration = |ty: &Type| match self.spread(ty) {
            (parts, true) => format!("⟨{parts}⟩"),
            (only, false) => only,
        };
        let arrow = match (signature.is_small_step(), signature.action()) {
            (false, _) => "⇓".into(),
            (_, None) => "⟶".into(),
            (_, Some(action)) => format!("--{}-->", self.show(action)),
        };
        let terminal = signature.terminal().map(|ty| format!(" | {}", configuration(ty)));
        format!(
            "{}{} {arrow} {}{}",
            String::from_iter(antecedent),
            configuration(signature.configuration()),
            configuration(signature.result()),
            terminal.unwrap_or_default()
        )
    }

    /// The parts of a tuple type with commas between them, and whether there are several.
    fn spread(&self, ty: &Type) -> (String, bool) {
        let parts: Vec<String> =
            ty.written_components().into_iter().map(|ty| self.show(ty)).collect();
        (joined(&parts, ", "), parts.len() > 1)
    }
}
