//! Domains, grammars and systems, typeset.

use std::rc::Rc;
use std::slice::from_ref;

use derivant_base::{Excerpt, Name, Span, count, watch};
use derivant_core::{
    self as core, About, Definition, Domain, DomainKind, Id, Key, Program, Role, Signature, System,
    Type,
};
use derivant_notation::{Part, Printer, Tuple};
use derivant_render::{Alternative, Block, Document, Equation, Mark, Math, Text, text};

use crate::rule::{Arrow, side};
use crate::{Presenter, function, rule, tokens};

/// More than an output has room for.
const MOST_RULES: usize = 1_000;

/// A definition to show.
pub struct Listed {
    pub key: Key,
    /// An extension's statement: only the rules and productions inside it are shown.
    pub only: Option<Span>,
}

impl Listed {
    pub fn whole(key: Key) -> Listed {
        Listed { key, only: None }
    }

    pub(crate) fn shows(&self, about: &About) -> bool {
        self.only.is_none_or(|statement| statement.contains(about.span))
    }
}

pub fn definitions(program: &Program, listed: &[Listed]) -> Document {
    let mut sheet = Sheet { program, blocks: Vec::new() };
    for entry in listed.iter().take_while(|_| watch::poll().is_ok()) {
        match program.get(entry.key) {
            Some(Definition::Domain(domain)) => sheet.domain(domain, entry),
            Some(Definition::System(system)) => sheet.system(system, entry),
            Some(Definition::Language(language)) => sheet.system(&language.system, entry),
            Some(Definition::Global(global)) => {
                sheet.describe(&global.about);
                sheet.blocks.push(Block::Equations(function::equations(program, global)));
            }
            Some(Definition::Monad(it)) => sheet.source(&it.about, from_ref(&it.statement), entry),
            Some(Definition::Evaluator(it)) => sheet.source(&it.about, &it.statements, entry),
            Some(Definition::Behaviour(it)) => {
                sheet.source(&it.about, from_ref(&it.statement), entry)
            }
            Some(Definition::Component(it)) => {
                sheet.source(&it.about, from_ref(&it.statement), entry)
            }
            None => {}
        }
    }
    sheet.blocks.into()
}

/// The rules of a system that have this label. `actions` says what each of its rules can do.
pub fn rules(program: &Program, system: Id, label: Name, actions: &[String]) -> Vec<Block> {
    let mut sheet = Sheet { program, blocks: Vec::new() };
    let all = program.system(system).map(|system| system.rules.as_slice()).unwrap_or_default();
    sheet.rules(system, &all.iter().filter(|rule| rule.label == label).collect::<Vec<_>>());
    for (_, action) in all.iter().zip(actions).filter(|(rule, _)| rule.label == label) {
        sheet.blocks.push(Block::Note(text![Text::label(label.as_str()), " ", &**action, "."]));
    }
    sheet.blocks
}

pub fn type_of(program: &Program, ty: &Type) -> Math {
    tokens::math(&Printer::new(program).ty(ty))
}

pub(crate) fn equation(left: Math, sign: &str, right: Math) -> Equation {
    Equation { left, sign: Math::symbol(sign), alternatives: vec![right.into()] }
}

/// `A : State ⊢ Aexp ⇓ Int`.
pub fn header(program: &Program, id: Id, signature: &Signature) -> Equation {
    let fill = |role| {
        signature.type_of(role).map(|ty| match ty {
            Type::Function(..) => type_of(program, ty).within("(", ")"),
            _ => type_of(program, ty),
        })
    };
    let arrow = Arrow::of(id).draw(program, fill(Role::Action));
    let mut form =
        side(&signature.form.left, fill).spaced(arrow).spaced(side(&signature.form.right, fill));
    if let Some(terminal) = fill(Role::Terminal) {
        form = form.infix("∣", terminal);
    }
    equation(Math::keyword(id.to_string()), ":", form)
}

pub(crate) fn more_rules(left_out: usize) -> Text {
    format!("… and {}.", count(left_out as u64, "more rule")).into()
}

fn aside(words: &str) -> Math {
    Math::words(&format!("  ({words})")).marked(Mark::Quiet)
}

struct Sheet<'p> {
    program: &'p Program,
    blocks: Vec<Block>,
}

impl Sheet<'_> {
    fn describe(&mut self, about: &About) {
        self.blocks.extend(about.doc.as_deref().map(|doc| Block::Markdown(doc.into())));
    }

    /// What has to do with monads is listed as it was written.
    fn source(&mut self, about: &About, statements: &[Excerpt], entry: &Listed) {
        if entry.shows(about) {
            self.describe(about);
        }
        let shown =
            statements.iter().filter(|it| entry.only.is_none_or(|only| only.contains(it.span)));
        self.blocks.push(Block::Listing(Vec::from_iter(shown.map(|it| &*it.text)).join("\n\n")));
    }

    fn domain(&mut self, domain: &Domain, entry: &Listed) {
        let is_base = entry.shows(&domain.about);
        if is_base {
            self.describe(&domain.about);
        }
        let mut left = Math::name(domain.id.to_string());
        if !domain.parameters.is_empty() {
            let parameters = domain.parameters.iter().map(|name| Math::variable(name.as_str()));
            left.push(Math::list(parameters).within("[", "]"));
        }
        let stems = Math::list(domain.metavariables.iter().copied().map(tokens::stem));
        let mut alternatives = self.alternatives(domain, entry);
        if !is_base && alternatives.len() < domain.variants().len() {
            alternatives.insert(0, Math::symbol("⋯").into());
        }
        let (left, sign) = match &domain.kind {
            DomainKind::Alias(_) | DomainKind::Union(_) if stems.is_empty() => (left, "="),
            DomainKind::Alias(_) => (stems.infix("∈", left), "="),
            DomainKind::Category(_) if stems.is_empty() => (left, "::="),
            DomainKind::Category(_) | DomainKind::Union(_) => (left.infix("∋", stems), "::="),
            DomainKind::Subset { parent, .. } => {
                let left = Math::name(parent.to_string()).infix("⊇", left);
                (if stems.is_empty() { left } else { left.infix("∋", stems) }, "::=")
            }
        };
        let equation = Equation { left, sign: Math::symbol(sign), alternatives };
        match self.blocks.last_mut() {
            Some(Block::Equations(earlier))
                if earlier.iter().all(|it| it.sign != Math::symbol(":")) =>
            {
                earlier.push(equation);
            }
            _ => self.blocks.push(Block::Equations(vec![equation])),
        }
    }

    fn alternatives(&self, domain: &Domain, entry: &Listed) -> Vec<Alternative> {
        let printer = Printer::new(self.program);
        match &domain.kind {
            DomainKind::Alias(ty) => vec![type_of(self.program, ty).into()],
            DomainKind::Subset { vars, cases, .. } => cases
                .iter()
                .map(|case| tokens::math(&printer.vars(vars).pattern(case)).into())
                .collect(),
            DomainKind::Union(variants) | DomainKind::Category(variants) => {
                let shown = variants.iter().filter(|variant| entry.shows(&variant.about));
                let alternatives = shown.take(MOST_RULES * 10).map(|variant| Alternative {
                    form: tokens::math(&printer.production(variant)),
                    remark: variant.about.doc.as_deref().map(String::from),
                });
                alternatives.collect()
            }
        }
    }

    fn system(&mut self, system: &System, entry: &Listed) {
        let mut lines = vec![header(self.program, system.id, &system.signature)];
        let is_base = entry.shows(&system.about);
        if is_base {
            self.describe(&system.about);
        }
        let remark = match system.parent {
            _ if !is_base => aside("continued"),
            Some(parent) if !system.is_derived() => aside(&format!("extends {parent}")),
            _ => Math::default(),
        };
        lines[0].alternatives[0].form.push(remark);
        lines.extend(self.finals(system, entry));
        self.blocks.push(Block::Equations(lines));
        let shown: Vec<_> = system.rules.iter().filter(|rule| entry.shows(&rule.about)).collect();
        self.rules(system.id, &shown);
    }

    fn finals(&self, system: &System, entry: &Listed) -> Option<Equation> {
        let presenter = Presenter::in_full(self.program);
        let finals = system
            .finals
            .iter()
            .filter(|it| entry.only.is_none_or(|only| only.contains(it.pattern.span)));
        let alternatives = finals.map(|it| {
            let show = |part| presenter.instance(part, Tuple::Angle, &it.vars, &[]);
            let condition =
                it.condition.as_ref().map(|it| Math::words("if").spaced(show(Part::Expr(it))));
            show(Part::Pattern(&it.pattern)).spaced(condition.unwrap_or_default()).into()
        });
        let alternatives: Vec<_> = alternatives.collect();
        let (left, sign) = (Math::words("final"), Math::symbol(":"));
        (!alternatives.is_empty()).then_some(Equation { left, sign, alternatives })
    }

    /// A rule with a comment stands alone under it; the others flow into rows.
    fn rules(&mut self, system: Id, rules: &[&Rc<core::Rule>]) {
        let (shown, rest) = rules.split_at(rules.len().min(MOST_RULES));
        let runs = shown.chunk_by(|one, next| one.about.doc.is_none() && next.about.doc.is_none());
        for run in runs {
            self.describe(&run[0].about);
            let run = run.iter().take_while(|_| watch::poll().is_ok());
            self.blocks
                .push(Block::Rules(run.map(|one| rule(self.program, system, one)).collect()));
        }
        if !rest.is_empty() {
            self.blocks.push(Block::Note(more_rules(rest.len())));
        }
    }
}
