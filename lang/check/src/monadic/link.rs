//! Checks what some code needs against the operations that a monad has.

use derivant_base::{Diagnostic, Name, Span, closest};
use derivant_core::{Need, Operation, Type};
use derivant_unfold::{Stack, map_type, replace_inner};
use rustc_hash::{FxHashMap, FxHashSet};

use super::stack::providers;
use crate::global::Generaliser;
use crate::infer::Body;
use crate::wording::quoted_list;

pub(super) struct Link<'a> {
    stack: &'a Stack,
    /// The monad as it is written, and where.
    name: &'a str,
    span: Span,
    /// The operations whose own needs have been met, and those that were complained of.
    entered: FxHashSet<(usize, Name)>,
    refused: FxHashSet<Name>,
}

/// Gives the parameters and unknowns of checked code new unknowns, the same ones each time.
#[derive(Default)]
struct Renewal(FxHashMap<Type, Type>);

impl Renewal {
    fn of(&mut self, body: &mut Body, ty: &Type, with_parameters: bool) -> Type {
        map_type(ty, &mut |part| {
            let is_stale = matches!(part, Type::Unknown(_))
                || with_parameters && matches!(part, Type::Parameter(_));
            is_stale.then(|| self.0.entry(part.clone()).or_insert_with(|| body.fresh()).clone())
        })
    }
}

impl<'a> Link<'a> {
    pub(super) fn new(body: &mut Body, stack: &'a Stack, name: &'a str, span: Span) -> Link<'a> {
        let mut link = Link {
            stack,
            name,
            span,
            entered: FxHashSet::default(),
            refused: FxHashSet::default(),
        };
        for level in 0..stack.layers().len() {
            for name in ["unit", "bind", "lift"] {
                link.enter(body, level, name.into());
            }
        }
        link
    }

    pub(super) fn is_sound(&self) -> bool {
        self.refused.is_empty()
    }

    /// Meets the needs of one clause or function that was checked earlier.
    pub(super) fn meet_checked(&mut self, body: &mut Body, who: &str, needs: &[Need]) {
        let mut renewal = Renewal::default();
        for need in needs {
            let ty = renewal.of(body, &need.ty, false);
            self.meet(body, who, 0, &Need { ty, ..need.clone() });
        }
    }

    /// Meets a need whose type belongs to this body. `who` is for messages.
    pub(super) fn meet(&mut self, body: &mut Body, who: &str, level: usize, need: &Need) {
        let Some((origin, operation)) = self.definition(level, need.name) else {
            let error = self.missing(body, who, level, need);
            return self.refuse(body, need, error);
        };
        let mut renewal = Renewal::default();
        let given = self.instance(body, origin, operation, &mut renewal);
        let expand = |ty: &Type| self.expanded(level, ty);
        let fits = given.as_ref().is_some_and(|given| {
            body.subtype(given, &need.ty)
                || level == origin
                    && body.subtype(&expand(&body.known(given)), &expand(&body.known(&need.ty)))
        });
        if fits {
            return self.meet_within(body, origin, operation, &mut renewal);
        }
        let error = self.ill_typed(body, who, need, (origin, operation), given);
        self.refuse(body, need, error);
    }

    /// The type of an operation, to be shown, if it suits the arguments that its monad has here.
    pub(super) fn offered(&self, body: &mut Body, level: usize, name: Name) -> Option<Type> {
        let (origin, operation) = self.definition(level, name)?;
        let ty = self.instance(body, origin, operation, &mut Renewal::default())?;
        let ty = body.known(&ty);
        Some(Generaliser::for_type(&ty).apply(&ty, true))
    }

    /// The operation as it is written, and its level.
    fn definition(&self, level: usize, name: Name) -> Option<(usize, &'a Operation)> {
        let (origin, _) = self.stack.operation(level, name)?;
        self.stack.operation(origin, name)
    }

    /// The operation's type in this stack, unless it is for other arguments of its monad.
    fn instance(
        &self,
        body: &mut Body,
        level: usize,
        operation: &Operation,
        renewal: &mut Renewal,
    ) -> Option<Type> {
        let (layer, arguments) = self.stack.layer(level);
        for (own, given) in operation.instances.iter().flat_map(|it| it.iter().zip(arguments)) {
            let own = renewal.of(body, own, true);
            if !(body.subtype(&own, given) && body.subtype(given, &own)) {
                return None;
            }
        }
        let ty = renewal.of(body, &operation.ty, true);
        Some(replace_inner(layer, &ty, &|result| self.stack.computation(level + 1, result)))
    }

    fn enter(&mut self, body: &mut Body, level: usize, name: Name) {
        if let Some((origin, operation)) = self.definition(level, name)
            && self.entered.insert((origin, name))
        {
            let mut renewal = Renewal::default();
            self.instance(body, origin, operation, &mut renewal);
            self.meet_within(body, origin, operation, &mut renewal);
        }
    }

    /// Meets what an operation needs of the monad under its own.
    fn meet_within(
        &mut self,
        body: &mut Body,
        level: usize,
        operation: &Operation,
        renewal: &mut Renewal,
    ) {
        let who = format!("the `{}` of `{}`", operation.name, self.stack.layer(level).0.id);
        for need in &operation.needs {
            let ty = renewal.of(body, &need.ty, true);
            self.meet(body, &who, level + 1, &Need { ty, ..need.clone() });
        }
        for called in &operation.calls {
            self.enter(body, level, *called);
        }
    }

    /// The type with each `M[a]` spelt out, as an operation may have been written.
    fn expanded(&self, level: usize, ty: &Type) -> Type {
        map_type(ty, &mut |part| match part {
            Type::Computation(result) => {
                Some(self.stack.computation(level, &self.expanded(level, result)))
            }
            _ => None,
        })
    }

    fn refuse(&mut self, body: &mut Body, need: &Need, error: Diagnostic) {
        if self.refused.insert(need.name) {
            body.report(error.also(need.span, format!("`{}` is used here", need.name)));
        }
    }

    fn missing(&self, body: &Body, who: &str, level: usize, need: &Need) -> Diagnostic {
        let (name, levels) = (need.name, self.stack.layers().len());
        let lacking =
            if level == 0 { format!("`{}`", self.name) } else { "the monad under it".into() };
        let message = format!("{who} needs the operation `{name}`, which {lacking} does not have");
        let error = Diagnostic::error("missing-operation", self.span, message);
        if let Some(below) =
            (level + 1..levels).find(|below| self.stack.operation(*below, name).is_some())
        {
            let (above, below) = (self.stack.layer(below - 1).0.id, self.stack.layer(below).0.id);
            return error
                .label(format!("`{below}` has it, but its type does not let it through `{above}`"))
                .help(format!(
                    "define `{name}` in `{above}`, where `inner({name}(…))` is the one of `{below}`"
                ));
        }
        let operations = self.stack.operations(level).map(|(_, it)| it.name.as_str());
        let others = providers(body.checker, name);
        match closest(name.as_str(), operations) {
            _ if !others.is_empty() => {
                error.help(format!("it is an operation of {}", quoted_list(&others, "and")))
            }
            Some(meant) => error.help(format!("did you mean `{meant}`?")),
            None => error
                .help(format!("no monad so far has it; one defines it as `{name}(…) : … = …;`")),
        }
    }

    fn ill_typed(
        &self,
        body: &mut Body,
        who: &str,
        need: &Need,
        (origin, operation): (usize, &Operation),
        given: Option<Type>,
    ) -> Diagnostic {
        let (name, owner) = (need.name, self.stack.layer(origin).0.id);
        let error = |message| Diagnostic::error("operation-type", self.span, message);
        let Some(given) = given else {
            let show = |types: &[Type]| {
                types.iter().map(|it| body.show(it)).collect::<Vec<_>>().join(", ")
            };
            let wanted = show(operation.instances.first().map_or(&[], Vec::as_slice));
            let found = show(self.stack.layer(origin).1);
            return error(format!("{who} needs `{name}`, which only `{owner}[{wanted}]` has"))
                .label(format!("this is a `{owner}[{found}]`"));
        };
        let (used, given) = (body.show(&need.ty), body.show(&given));
        error(format!("{who} uses `{name}` at a type that it does not have in `{}`", self.name))
            .label(format!("it is used as `{used}`, but here it is `{given}`"))
            .also(operation.span, format!("`{name}` is defined here"))
    }
}
