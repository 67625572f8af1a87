//! The format that every transition of a system follows.

use derivant_base::Diagnostic;
use derivant_core::{Definition, Id, Key, Space, System, Type};
use derivant_syntax::ast;

use super::system_parts;
use crate::Metavars;
use crate::checker::Checker;
use crate::infer::Body;
use crate::wording::joined;

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub id: Id,
    pub antecedent: Option<Type>,
    pub input: Type,
    pub output: Type,
    pub small_step: Option<Steps>,
}

#[derive(Clone, Debug)]
pub(crate) struct Steps {
    pub action: Option<Type>,
    pub terminal: Option<Type>,
}

impl Signature {
    pub fn of(system: &System) -> Signature {
        Signature {
            id: system.id,
            antecedent: system.antecedent.clone(),
            input: system.input.clone(),
            output: system.output.clone(),
            small_step: system.small_step.as_ref().map(|steps| Steps {
                action: steps.action.clone(),
                terminal: steps.terminal.clone(),
            }),
        }
    }

    /// Stands for a system about which an error has been reported. Any transition follows it.
    pub fn unknown() -> Signature {
        let (input, output) = (Type::Error, Type::Error);
        Signature { id: Id::user(""), antecedent: None, input, output, small_step: None }
    }

    pub fn is_unknown(&self) -> bool {
        self.id.name.as_str().is_empty()
    }

    pub fn action(&self) -> Option<&Type> {
        self.small_step.as_ref()?.action.as_ref()
    }

    pub fn terminal(&self) -> Option<&Type> {
        self.small_step.as_ref()?.terminal.as_ref()
    }
}

impl Checker<'_> {
    /// The signature of a system. If there is none, the reason has been reported.
    pub fn signature(&mut self, id: Id) -> Option<Signature> {
        let key = Key { space: Space::System, id };
        let base = self.declaration(key).and_then(|declaration| system_parts(declaration).next());
        let Some((part, system)) = base else {
            return match self.require(key)? {
                Definition::System(system) => Some(Signature::of(&system)),
                Definition::Language(language) => Some(Signature::of(&language.system)),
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
                Some(Signature { id, ..checker.signature(parent)? })
            }
            (None, None) => None,
        };
        let signature = self.on_behalf_of(key, |checker| checker.silently(read));
        self.signatures.insert(id, signature.clone());
        signature
    }

    /// The signature of the system that a name refers to.
    pub fn signature_named(&mut self, name: ast::Ident) -> Signature {
        let Some(id) = self.resolve(Space::System, name.name, name.span) else {
            return Signature::unknown();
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
            Signature::unknown()
        })
    }

    pub fn written_signature(
        &mut self,
        id: Id,
        metavars: &Metavars,
        written: &ast::Signature,
    ) -> Signature {
        self.body(metavars, |body| body.signature(id, written)).0
    }
}

impl Body<'_, '_> {
    fn signature(&mut self, id: Id, written: &ast::Signature) -> Signature {
        let mut optional = |ty: &Option<ast::Type>| ty.as_ref().map(|ty| self.ty(ty));
        let antecedent = optional(&written.antecedent);
        let steps =
            Steps { action: optional(&written.action), terminal: optional(&written.terminal) };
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
        let small_step = written.is_small_step.then_some(steps);
        Signature { id, antecedent, input, output, small_step }
    }

    pub fn same_signature(&mut self, one: &Signature, other: &Signature) -> bool {
        fn parts(signature: &Signature) -> [Option<&Type>; 5] {
            let Signature { antecedent, input, output, .. } = signature;
            [
                antecedent.as_ref(),
                Some(input),
                Some(output),
                signature.action(),
                signature.terminal(),
            ]
        }
        one.small_step.is_some() == other.small_step.is_some()
            && parts(one).into_iter().zip(parts(other)).all(|pair| match pair {
                (Some(one), Some(other)) => self.same_type(one, other),
                (one, other) => one.is_none() && other.is_none(),
            })
    }

    /// The format of a system's transitions, as a textbook would give it.
    pub fn format(&self, signature: &Signature) -> String {
        let antecedent = signature.antecedent.iter().map(|ty| format!("{} ⊢ ", self.spread(ty).0));
        let configuration = |ty: &Type| match self.spread(ty) {
            (parts, true) => format!("⟨{parts}⟩"),
            (only, false) => only,
        };
        let arrow = match (&signature.small_step, signature.action()) {
            (None, _) => "⇓".into(),
            (_, None) => "⟶".into(),
            (_, Some(action)) => format!("--{}-->", self.show(action)),
        };
        let terminal = signature.terminal().map(|ty| format!(" | {}", configuration(ty)));
        format!(
            "{}{} {arrow} {}{}",
            String::from_iter(antecedent),
            configuration(&signature.input),
            configuration(&signature.output),
            terminal.unwrap_or_default()
        )
    }

    /// The parts of a tuple type with commas between them, and whether there are several.
    fn spread(&self, ty: &Type) -> (String, bool) {
        let parts: Vec<String> = written_parts(ty).into_iter().map(|ty| self.show(ty)).collect();
        (joined(&parts, ", "), parts.len() > 1)
    }
}

/// The parts of a tuple type as its author wrote them: an alias is one part.
pub(super) fn written_parts(mut ty: &Type) -> Vec<&Type> {
    let mut parts = Vec::new();
    while let Type::Pair(first, second) = ty {
        parts.push(&**first);
        ty = second;
    }
    parts.push(ty);
    parts
}
