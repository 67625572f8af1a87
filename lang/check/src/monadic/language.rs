//! A language: components whose needs are all met, by one another and by a monad.

use std::rc::Rc;

use derivant_base::{Diagnostic, Span};
use derivant_core::{
    Component, Definition, Home, Id, Key, Language, Need, Program, Space, System, Type, Variant,
};
use derivant_notation::Printer;
use derivant_syntax::ast;
use derivant_unfold::{
    Obstacle, Purpose, Reach, Shape, Stack, assemble, gives, inspects_values, map_type, terms_id,
};

use super::link::Link;
use super::stack::{Layers, in_a_cycle};
use super::system_key;
use crate::Part;
use crate::checker::{Checker, name_span};
use crate::infer::Body;
use crate::wording::quoted_list;

/// A component, and where the language names it.
type Summand = (Rc<Component>, Span);

pub(super) fn check(
    checker: &mut Checker,
    id: Id,
    part: &Part,
    names: &[ast::Ident],
    monad: Option<&ast::MonadStack>,
) {
    checker.reject_repeats(names.iter().copied(), "component");
    let found: Vec<_> = names.iter().map(|name| summand(checker, *name)).collect();
    let Some(sum) = found.into_iter().collect::<Option<Vec<Summand>>>() else { return };
    if has_errors(checker) {
        return;
    }
    for (place, summand) in sum.iter().enumerate() {
        meet_needs(checker, id, summand, &sum);
        reject_shared_productions(checker, summand, &sum[..place]);
    }
    let span = monad.map_or_else(|| name_span(part), |monad| monad.span);
    let (layers, _) = checker.body(&part.metavars, |body| body.language_monad(&sum, monad, span));
    let Some(stack) = layers.filter(|_| !has_errors(checker)).map(Stack::new) else { return };

    let program = checker.scope.program.clone();
    let shape = Shape::of(&program, &stack);
    if !shape.returns_states() {
        let message =
            format!("`{id}` cannot be given rules: this monad's state comes back inside a union");
        let help = "write the state in the monad's own type, as in `s -> Result[a * s]`";
        return checker.report(Diagnostic::error("no-rules", span, message).help(help));
    }
    let components: Vec<_> = sum.into_iter().map(|(component, _)| component).collect();
    let Ok(assembled) = assemble(&program, &stack, id, &components) else {
        checker.is_halted();
        return checker.spoil();
    };
    if let Some(obstacle) = assembled.obstacle {
        let reason = match obstacle {
            Obstacle::Continuations => "this monad passes continuations",
            Obstacle::RecursiveBind => "the recursion in this monad cannot be unfolded",
            Obstacle::Renaming => "a pattern gives two binders one name",
            Obstacle::TooManyCases => "there are too many cases to list",
        };
        let message = format!("`{id}` cannot be given rules: {reason}");
        return checker.report(Diagnostic::error("no-rules", span, message));
    }
    checker.define_all(assembled.definitions);
    let Some(system) = checker.scope.program.system(id) else { return };
    let about = part.about(name_span(part));
    let language = Language {
        id,
        about: about.clone(),
        terms: terms_id(id),
        system: Rc::new(System { about, ..System::clone(system) }),
        fold: assembled.fold,
        meanings: assembled.meanings,
        states: shape.purposes().filter(|purpose| *purpose == Purpose::State).count(),
    };
    checker.define(system_key(id), Definition::Language(Rc::new(language)));
}

fn has_errors(checker: &mut Checker) -> bool {
    checker.diagnostics().iter().any(Diagnostic::is_error)
}

fn summand(checker: &mut Checker, name: ast::Ident) -> Option<Summand> {
    let id = checker.resolve(Space::Component, name.name, name.span)?;
    let key = Key { space: Space::Component, id };
    let Some(Definition::Component(component)) = checker.require(key) else {
        in_a_cycle(checker, key, name.span);
        return None;
    };
    checker.complete_all(key).then_some((component, name.span))
}

fn meet_needs(checker: &mut Checker, language: Id, (component, span): &Summand, sum: &[Summand]) {
    let id = component.id;
    let error = |message: String| Diagnostic::error("missing-need", *span, message);
    let clash = "these are two definitions with one name: yours and the prelude's";
    for needed in
        component.components.iter().filter(|it| sum.iter().all(|(other, _)| other.id != **it))
    {
        let is_clash = sum.iter().any(|(other, _)| other.id.name == needed.name);
        let error = error(format!(
            "`{id}` needs the syntax of `{needed}`, which `{language}` does not have"
        ));
        checker.report(error.help(if is_clash {
            clash.into()
        } else {
            format!("add `+ {needed}`")
        }));
    }
    for behaviour in &component.behaviours {
        let name = behaviour.id.name;
        let has_own = |other: &Component, home: &dyn Fn(Home) -> bool| {
            other.behaviours.iter().any(|it| it.id.name == name && home(it.id.home))
        };
        let is_giver =
            |other: &Component| has_own(other, &|it| it == behaviour.id.home) && gives(other, name);
        if let Some((other, _)) =
            sum.iter().find(|(it, _)| has_own(it, &|home| home < behaviour.id.home))
        {
            let message =
                format!("`{id}` and `{}` mean different behaviours by `{name}`", other.id);
            checker.report(error(message).help(clash));
        } else if !sum.iter().any(|(other, _)| is_giver(other)) {
            let givers: Vec<Id> = (checker.scope.program.iter())
                .filter_map(|(key, definition)| match definition {
                    Definition::Component(other) if is_giver(other) => Some(key.id),
                    _ => None,
                })
                .collect();
            let error = error(format!(
                "`{id}` needs the behaviour `{name}`, which no component of `{language}` gives"
            ));
            let help = (!givers.is_empty()).then(|| format!("add {}", quoted_list(&givers, "or")));
            checker.report(help.into_iter().fold(error, Diagnostic::help));
        }
    }
}

fn reject_shared_productions(
    checker: &mut Checker,
    (component, span): &Summand,
    earlier: &[Summand],
) {
    let outline = |component: &Component, variant: &Variant| {
        let own = Type::named(component.terms.id);
        let holes: Vec<_> =
            variant.fields.iter().map(|it| Some(it.ty.clone()).filter(|ty| *ty != own)).collect();
        (variant.ctor.production().map(|production| production.items.clone()), holes)
    };
    for variant in &component.terms.variants()[..component.own_productions] {
        let has_it = |(other, _): &&Summand| {
            let mut theirs = other.terms.variants()[..other.own_productions].iter();
            theirs.any(|it| outline(other, it) == outline(component, variant))
        };
        if let Some((other, place)) = earlier.iter().find(has_it) {
            let production = Printer::new(&checker.scope.program).production(variant);
            let message = format!(
                "`{}` and `{}` both bring the production `{production}`",
                other.id, component.id
            );
            let error = Diagnostic::error("shared-production", *span, message)
                .also(*place, "it is also in this one");
            checker.report(error.help("each production has its rules in one component"));
        }
    }
}

/// Whether the type is a component's `Term` or `Behaviour`.
fn is_components(ty: &Type) -> bool {
    matches!(ty, Type::Named(Id { home: Home::Within(_), .. }, _))
}

/// Whether an operation is given a term, outside any computation, and may look at it.
fn shows_terms(program: &Program, stack: &Stack, need: &Need) -> bool {
    let data =
        map_type(&need.ty, &mut |part| matches!(part, Type::Computation(_)).then_some(Type::Unit));
    let written =
        stack.operation(0, need.name).and_then(|(level, _)| stack.operation(level, need.name));
    data.any(&is_components) && written.is_some_and(|(_, it)| inspects_values(program, &it.body))
}

impl Body<'_, '_> {
    fn language_monad(
        &mut self,
        sum: &[Summand],
        written: Option<&ast::MonadStack>,
        span: Span,
    ) -> Option<Layers> {
        let identity = ast::MonadLayer {
            name: ast::Ident { name: "Id".into(), span },
            arguments: Vec::new(),
            span,
        };
        let identity = ast::MonadStack { layers: vec![identity], span };
        let written = written.unwrap_or(&identity);
        let (stack, name) = (self.stack(written)?, self.stack_name(written));
        let program = self.checker.scope.program.clone();
        let mut link = Link::new(self, &stack, &name, span);
        for (component, _) in sum {
            let bodies: Vec<_> = component.clauses.iter().map(|clause| &clause.body).collect();
            let own = component.clauses.iter().map(|clause| &clause.needs[..]);
            for needs in own.chain(Reach::of(&program, None, &bodies).needs) {
                let who = format!("`{}`", component.id);
                link.meet_checked(self, &who, needs);
                for need in needs.iter().filter(|need| shows_terms(&program, &stack, need)) {
                    let message = format!(
                        "{who} gives a term to `{}`, which compares or prints it",
                        need.name
                    );
                    self.report(
                        Diagnostic::error("rule-format", span, message)
                            .also(need.span, "it is given here"),
                    );
                }
            }
        }
        let layers = self.settled(&stack, &Type::Int);
        if layers.iter().flat_map(|(_, arguments)| arguments).any(|ty| ty.any(&is_components)) {
            let error =
                Diagnostic::error("rule-format", span, "a component keeps terms in this monad");
            self.report(
                error.help("a term goes on only as part of a behaviour; the monad holds data"),
            );
        }
        link.is_sound().then_some(layers)
    }
}
