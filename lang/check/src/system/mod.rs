//! Transition systems: their headers, their extensions and their variants.

mod format;
mod header;
mod premise;
mod rule;
mod transition;

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::walk::PartMut;
use derivant_core::{
    Definition, Final, Id, Key, PremiseKind, Rule, RuleSource, Signature, Space, System, Type,
};
use derivant_syntax::ast::{self, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use header::Header;
pub(crate) use transition::{Endings, Left, Standing};

use crate::checker::Checker;
use crate::pattern::PatternMode;
use crate::problem::{Hint, SystemProblem};
use crate::{Declaration, Metavars, Part, monadic};

impl<'g> Checker<'g> {
    pub fn check_system(&mut self, declaration: &'g Declaration) {
        let id = declaration.key.id;
        let Some((base, written)) = system_parts(declaration).next() else { return };
        let parent = written.parent.and_then(|name| self.parent_system(id, name));
        let signature = self.own_signature(id, written, parent.as_deref());
        let mut system = self.begin_system(&signature, base, written, parent.as_deref());
        for (part, written) in system_parts(declaration) {
            self.shadowed = &part.shadowed;
            self.compare_header(&signature, part, written, parent.as_deref());
            let rules = written.rules.iter().flat_map(|rule| self.rules(&signature, part, rule));
            system.rules = merge(std::mem::take(&mut system.rules), rules.collect());
            for written in &written.finals {
                let checked = self.final_form(&signature, part, written);
                system.finals.extend(signature.is_small_step().then_some(checked));
            }
            if let Some(arrow) = &written.arrow {
                system.signature.form.arrow = Name::new(&arrow.text);
                // An arrow header has no other way to say that its system is one of typing.
                system.is_typing = arrow.text.trim() == ":";
            }
            let about = part.about(written.header);
            system.about.doc = system.about.doc.take().or(about.doc);
            system.about.allow.extend(about.allow);
        }
        self.drop_allowed_warnings(&system);
        number_unlabelled(&mut system.rules);
        monadic::finish_system(self, &system);
        self.define(declaration.key, Definition::System(Rc::new(system)));
    }

    fn drop_allowed_warnings(&mut self, system: &System) {
        self.complaints().retain(|found| {
            let rules = system.rules.iter().map(|rule| &rule.about);
            let around = rules.filter(|about| about.span.contains(found.span));
            !around.chain([&system.about]).any(|about| found.is_allowed_by(about))
        });
    }

    fn own_signature(&mut self, id: Id, written: &ast::System, parent: Option<&System>) -> Header {
        if let Some(parent) = parent {
            return Header::new(id, parent.signature.clone());
        }
        if written.signature.is_none() && written.parent.is_none() {
            self.report(SystemProblem::NeedsType(id).at(written.header));
        }
        self.signature(id).unwrap_or_else(Header::unknown)
    }

    /// A system with no rules but those that it inherits.
    fn begin_system(
        &mut self,
        signature: &Header,
        base: &Part,
        written: &ast::System,
        parent: Option<&System>,
    ) -> System {
        let id = self.current().map_or(signature.id, |key| key.id);
        let mut about = base.about(written.header);
        about.allow = parent.map(|parent| parent.about.allow.clone()).unwrap_or_default();
        if let Some(parent) = parent {
            let rules = parent.rules.iter().map(|rule| inherited(rule, parent.id, id)).collect();
            return System {
                id,
                about,
                rules,
                parent: Some(parent.id),
                source: RuleSource::Written,
                ..parent.clone()
            };
        }
        let finals = Vec::from_iter(self.terminal_as_final(signature, written.header));
        System { finals, ..System::new(id, about, Signature::clone(signature)) }
    }

    /// In `Exp --> Exp | Val` the terminal configurations are ordinary ones, and so are `final`.
    fn terminal_as_final(&mut self, signature: &Header, span: Span) -> Option<Final> {
        let terminal = signature.terminal()?;
        let (pattern, vars) = self.body(&Metavars::default(), |body| {
            body.could_be(terminal, signature.configuration())
                .then(|| body.pattern_for(terminal, span))
        });
        Some(Final { vars, pattern: pattern?, condition: None })
    }

    fn parent_system(&mut self, id: Id, name: ast::Ident) -> Option<Rc<System>> {
        let parent = self.resolve(Space::System, name.name, name.span)?;
        let circular = SystemProblem::ExtendsItself(id).at(name.span).hint(Hint::AddRules);
        match self.require_or(Key { space: Space::System, id: parent }, circular)? {
            Definition::System(system) => return Some(system),
            Definition::Language(language) => return Some(Rc::clone(&language.system)),
            _ => self.report(SystemProblem::ExtendsEvaluator(id, parent).at(name.span)),
        }
        None
    }

    /// Checks a header's types, which must be those that the system already has.
    fn compare_header(
        &mut self,
        own: &Header,
        part: &Part,
        system: &ast::System,
        parent: Option<&System>,
    ) {
        let Some(written) = &system.signature else { return };
        let signature = self.written_signature(own.id, &part.metavars, written);
        self.body(&part.metavars, |body| {
            if !own.is_unknown() && !body.same_signature(own, &signature) {
                let original = parent.map_or(own.id, |parent| parent.id);
                body.report(SystemProblem::OtherType(original, own.clone()).at(written.span));
            }
        });
    }

    fn final_form(&mut self, signature: &Header, part: &Part, written: &ast::Final) -> Final {
        if !signature.is_small_step() && !signature.is_unknown() {
            self.report(SystemProblem::FinalOfBigStep.at(written.span));
        }
        let ((pattern, condition), vars) = self.body(&part.metavars, |body| {
            let mut pattern =
                body.pattern(&written.pattern, signature.configuration(), PatternMode::Rule);
            let condition = written.condition.as_ref().map(|test| body.check(test, &Type::Bool));
            body.finish_types([PartMut::Pattern(&mut pattern)]);
            (pattern, condition.map(|test| body.finished(test)))
        });
        Final { vars, pattern, condition }
    }
}

fn system_parts(declaration: &Declaration) -> impl Iterator<Item = (&Part, &ast::System)> {
    declaration.parts.iter().filter_map(|part| match &part.statement.kind {
        StatementKind::System(system) => Some((part, system)),
        _ => None,
    })
}

/// A parent's rule in a variant, where its recursive premises reach the variant.
fn inherited(rule: &Rule, parent: Id, variant: Id) -> Rc<Rule> {
    let mut rule = rule.clone();
    for premise in &mut rule.premises {
        if let PremiseKind::Subgoal(subgoal) = &mut premise.kind
            && subgoal.subject.system == parent
        {
            subgoal.subject.system = variant;
        }
    }
    Rc::new(rule)
}

/// New rules take the place of the earlier ones with their label, and otherwise come last.
fn merge(earlier: Vec<Rc<Rule>>, new: Vec<Rule>) -> Vec<Rc<Rule>> {
    let label = |rule: &Rule| rule.is_labelled.then_some(rule.label);
    let taken: FxHashSet<Name> = earlier.iter().filter_map(|rule| label(rule)).collect();
    let mut replacements: FxHashMap<Name, Vec<Rc<Rule>>> = FxHashMap::default();
    let mut added = Vec::new();
    for rule in new {
        match label(&rule).filter(|label| taken.contains(label)) {
            Some(label) => replacements.entry(label).or_default().push(Rc::new(rule)),
            None => added.push(Rc::new(rule)),
        }
    }
    let mut rules = Vec::new();
    for rule in earlier {
        match label(&rule).and_then(|label| replacements.get_mut(&label)) {
            Some(replacements) => rules.append(replacements),
            None => rules.push(rule),
        }
    }
    rules.append(&mut added);
    rules
}

fn number_unlabelled(rules: &mut [Rc<Rule>]) {
    for (place, rule) in rules.iter_mut().enumerate().filter(|(_, rule)| !rule.is_labelled) {
        Rc::make_mut(rule).label = Name::new(&(place + 1).to_string());
    }
}
