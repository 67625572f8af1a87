//! A language: components whose needs are all met, by one another and by a monad.

use std::rc::Rc;

use derivant_base::Span;
use derivant_core::{
    Component, Definition, Home, Id, Key, Language, Need, Program, Space, System, Type, Variant,
};
use derivant_notation::Printer;
use derivant_syntax::ast;
use derivant_unfold::{
    Purpose, Reach, Shape, Stack, assemble, gives, inspects_values, map_type, terms_id,
};

use super::link::Link;
use super::stack::Layers;
use super::system_key;
use crate::Part;
use crate::checker::{Checker, name_span};
use crate::infer::Body;
use crate::problem::{Hint, Listed, MonadProblem, Needer};

/// A component, and where the language names it.
type Summand = (Rc<Component>, Span);

pub(super) fn check(
    checker: &mut Checker,
    id: Id,
    part: &Part,
    names: &[ast::Ident],
    monad: Option<&ast::MonadStack>,
) {
    checker.reject_repeats(names.iter().copied(), Listed::Component);
    let found: Vec<_> = names.iter().map(|name| summand(checker, *name)).collect();
    let Some(sum) = found.into_iter().collect::<Option<Vec<Summand>>>() else { return };
    if checker.has_errors() {
        return;
    }
    for (place, summand) in sum.iter().enumerate() {
        meet_needs(checker, id, summand, &sum);
        reject_shared_productions(checker, summand, &sum[..place]);
    }
    let span = monad.map_or_else(|| name_span(part), |monad| monad.span);
    let (layers, _) = checker.body(&part.metavars, |body| body.language_monad(&sum, monad, span));
    let Some(stack) = layers.filter(|_| !checker.has_errors()).map(Stack::new) else { return };

    let program = checker.scope.program.clone();
    let shape = Shape::of(&program, &stack);
    if !shape.returns_states() {
        return checker.report(MonadProblem::StateInUnion(id).at(span));
    }
    let components: Vec<_> = sum.into_iter().map(|(component, _)| component).collect();
    let Ok(assembled) = assemble(&program, &stack, id, &components) else {
        checker.is_halted();
        return checker.spoil();
    };
    if let Some(obstacle) = assembled.obstacle {
        return checker.report(MonadProblem::NoLanguageRules(id, obstacle).at(span));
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

fn summand(checker: &mut Checker, name: ast::Ident) -> Option<Summand> {
    let id = checker.resolve(Space::Component, name.name, name.span)?;
    let key = Key { space: Space::Component, id };
    let Definition::Component(component) = checker.require_acyclic(key, name.span)? else {
        return None;
    };
    checker.complete_all(key).then_some((component, name.span))
}

fn meet_needs(checker: &mut Checker, language: Id, (component, span): &Summand, sum: &[Summand]) {
    let id = component.id;

    for &needed in
        component.components.iter().filter(|it| sum.iter().all(|(other, _)| other.id != **it))
    {
        let is_clash = sum.iter().any(|(other, _)| other.id.name == needed.name);
        let hint = if is_clash { Hint::TwoDefinitions } else { Hint::AddComponent(needed) };
        checker.report(MonadProblem::MissingSyntax(id, needed, language).at(*span).hint(hint));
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
            let problem = MonadProblem::OtherBehaviour(id, other.id, name);
            checker.report(problem.at(*span).hint(Hint::TwoDefinitions));
        } else if !sum.iter().any(|(other, _)| is_giver(other)) {
            let givers: Vec<Id> = (checker.scope.program.iter())
                .filter_map(|(key, definition)| match definition {
                    Definition::Component(other) if is_giver(other) => Some(key.id),
                    _ => None,
                })
                .collect();
            let hint = (!givers.is_empty()).then_some(Hint::AddOneOf(givers));
            checker.report(MonadProblem::MissingBehaviour(id, name, language).at(*span).hint(hint));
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
            let production = Printer::new(&checker.scope.program).production(variant).to_string();
            let problem =
                MonadProblem::SharedProduction(other.id, component.id, production, *place);
            checker.report(problem.at(*span));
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
                link.meet_checked(self, Needer::Definition(component.id), needs);
                for need in needs.iter().filter(|need| shows_terms(&program, &stack, need)) {
                    self.report(
                        MonadProblem::ShowsTerm(component.id, need.name, need.span).at(span),
                    );
                }
            }
        }
        let layers = self.settled(&stack, &Type::Int);
        if layers.iter().flat_map(|(_, arguments)| arguments).any(|ty| ty.any(&is_components)) {
            self.report(MonadProblem::KeepsTerms.at(span));
        }
        link.is_sound().then_some(layers)
    }
}
