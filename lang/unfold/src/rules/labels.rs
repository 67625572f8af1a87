//! Labels that say what a rule is for: `DIV`, `DIV-RAISE`, `DIV-RAISE-1`, `IF-TRUE`.
//!
//! A label starts with its production's name. A rule in which a subterm ends abnormally adds the
//! tag that it ends with, and which subterm that is. What still tells rules apart comes last.

use derivant_base::deep;
use derivant_core::{
    Clause, Ctor, Evaluator, Expr, ExprKind, Form, Item, Mark, Pattern, PatternKind, Primitive,
    Program, Type, Var,
};

use super::draft::{Choice, Draft};
use crate::forms::{are_alike, as_construct, as_pair};
use crate::shape::{holds_result, mark, up_to_mark};
use crate::unfolding::Unfolding;

const OPERATORS: &[(&[&str], &str)] = &[
    (&["+"], "ADD"),
    (&["-", "−"], "SUB"),
    (&["*", "×", "·"], "MUL"),
    (&["/", "÷"], "DIV"),
    (&["%"], "MOD"),
    (&["^", "**"], "POW"),
    (&["=", "=="], "EQ"),
    (&["!=", "≠", "<>"], "NEQ"),
    (&["<"], "LT"),
    (&["<=", "≤"], "LE"),
    (&[">"], "GT"),
    (&[">=", "≥"], "GE"),
    (&["&", "&&", "∧"], "AND"),
    (&["|", "∨"], "OR"),
    (&["||", "∥"], "PAR"),
    (&["⊔", "⊕", "[]"], "ALT"),
    (&["!", "¬", "~"], "NOT"),
    (&[";"], "SEQ"),
    (&[":=", "←", "<-"], "ASSIGN"),
    (&["λ", "\\"], "LAM"),
    (&["::"], "CONS"),
    (&["++"], "APPEND"),
    (&[","], "PAIR"),
    (&["#"], "NUM"),
    (&["@"], "AT"),
    (&["?"], "CHOICE"),
];

/// How a rule ends, in the order in which such rules are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Normal,
    /// It starts an effect, such as an exception.
    Own,
    /// It follows one in the subterm of this rank.
    After(usize),
}

struct Labelled {
    label: String,
    ending: Ending,
    draft: Draft,
}

/// The drafts with their labels, in the order in which to list them.
pub(super) fn assign(
    unfolding: &Unfolding,
    evaluator: &Evaluator,
    is_whole: bool,
    mut drafts: Vec<Draft>,
) -> Vec<(String, Draft)> {
    let labeller = Labeller {
        program: unfolding.program,
        output: unfolding.output(evaluator, is_whole),
        is_language: unfolding.steps.is_some(),
    };
    // No two clauses' rules apply to one goal, so they may follow the order of the grammar.
    let place = |draft: &Draft| {
        root_of(&evaluator.clauses[draft.clause].inputs.configuration).map(|it| it.index)
    };
    drafts.sort_by_key(|draft| (place(draft).unwrap_or(u32::MAX), draft.clause));
    let named = drafts.into_iter().map(|draft| {
        let clause = &evaluator.clauses[draft.clause];
        (base(unfolding.program, clause), draft)
    });
    let mut all = Vec::new();
    for (base, drafts) in grouped(named) {
        let mut family = labeller.by_ending(&base, drafts);
        family.sort_by_key(|rule| rule.ending);
        for (label, alike) in grouped(family.into_iter().map(|rule| (rule.label.clone(), rule))) {
            let suffixes = labeller.suffixes(&alike);
            all.extend(alike.into_iter().zip(suffixes).map(|(rule, suffix)| {
                (suffix.map_or_else(|| label.clone(), |it| format!("{label}-{it}")), rule.draft)
            }));
        }
    }
    all
}

/// Groups items by their keys, in the order in which each key first comes.
fn grouped<T>(items: impl IntoIterator<Item = (String, T)>) -> Vec<(String, Vec<T>)> {
    let mut groups: Vec<(String, Vec<T>)> = Vec::new();
    for (key, item) in items {
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}

struct Labeller<'a> {
    program: &'a Program,
    /// With marks.
    output: Type,
    is_language: bool,
}

impl Labeller<'_> {
    fn by_ending(&self, base: &str, drafts: Vec<Draft>) -> Vec<Labelled> {
        let subterms = called_subterms(&drafts);
        let endings: Vec<_> = drafts.iter().map(|draft| self.ending(draft, &subterms)).collect();
        let labelled = drafts.into_iter().zip(&endings).map(|(draft, (ending, tag))| {
            let is_rival = |(other, it): &(Ending, String)| {
                other != ending
                    && (it == tag || self.is_language && matches!(other, Ending::After(_)))
            };
            let is_alone = !endings.iter().any(is_rival);
            let label = match ending {
                Ending::Normal => base.to_string(),
                Ending::Own if base == tag || endings.len() == 1 => base.to_string(),
                Ending::After(rank) if !is_alone => format!("{base}-{tag}-{}", rank + 1),
                Ending::Own | Ending::After(_) => format!("{base}-{tag}"),
            };
            Labelled { label, ending: *ending, draft }
        });
        labelled.collect()
    }

    fn ending(&self, draft: &Draft, subterms: &[Var]) -> (Ending, String) {
        let rank = |input: &Expr| {
            let subject = subject_of(input);
            subterms.iter().position(|it| Some(*it) == subject).unwrap_or(subterms.len())
        };
        let abnormal = draft.calls().rev().find_map(|(call, outcome)| {
            let tag = self.abnormal(outcome, &call.output)?;
            Some((Ending::After(rank(call.subject.configuration())), tag))
        });
        let own = || Some((Ending::Own, self.abnormal(&draft.result, &self.output)?));
        let passed = || {
            let (call, outcome) = draft.calls().next_back().filter(|_| self.is_language)?;
            let (tag, theirs) = as_construct(&self.result(outcome, &call.output)?)?;
            let (same, ours) = as_construct(&self.result(&draft.result, &self.output)?)?;
            let observed = |payload: &[Expr]| {
                let first = payload.first()?;
                Some(as_pair(first).map_or_else(|| first.clone(), |(first, _)| first))
            };
            let is_kept = match (observed(&theirs), observed(&ours)) {
                (Some(a), Some(b)) => are_alike(&a, &b) || as_construct(&b).is_some(),
                _ => true,
            };
            let has_rivals = self.program.domain(tag.owner)?.variants().len() > 1;
            (tag == same && is_kept && has_rivals)
                .then(|| (Ending::After(rank(call.subject.configuration())), tag))
        };
        let found = abnormal.or_else(own).or_else(passed);
        found.map_or((Ending::Normal, String::new()), |(it, tag)| (it, word(self.program, tag)))
    }

    /// The tag by which an outcome holds no result, if it has one.
    fn abnormal(&self, outcome: &Expr, ty: &Type) -> Option<Ctor> {
        let parts = self.parts(outcome, ty)?;
        match parts.into_iter().find(|(_, ty)| holds_result(ty)) {
            Some((part, ty)) => deep(|| self.abnormal(&part, &ty)),
            None => as_construct(outcome).map(|(ctor, _)| ctor),
        }
    }

    /// The result within an outcome.
    fn result(&self, outcome: &Expr, ty: &Type) -> Option<Expr> {
        if mark(ty) == Some(Mark::Result) {
            return Some(outcome.clone());
        }
        self.parts(outcome, ty)?.iter().find_map(|(part, ty)| deep(|| self.result(part, ty)))
    }

    /// The parts of an outcome that belong to the monad, with their types.
    fn parts(&self, outcome: &Expr, ty: &Type) -> Option<Vec<(Expr, Type)>> {
        match up_to_mark(ty) {
            _ if !holds_result(ty) => None,
            Type::Pair(a, b) => {
                let (first, second) = as_pair(outcome)?;
                Some(vec![(first, Type::clone(a)), (second, Type::clone(b))])
            }
            Type::Named(..) => {
                let (ctor, fields) = as_construct(outcome)?;
                Some(fields.into_iter().zip(self.program.field_types(ctor, ty)).collect())
            }
            _ => None,
        }
    }

    /// What to add to each of several rules that have one label so far.
    fn suffixes(&self, rules: &[Labelled]) -> Vec<Option<String>> {
        let [first, _, ..] = rules else { return vec![None] };
        let by_choice: Vec<_> = rules.iter().map(|rule| self.own_choice(rule, rules)).collect();
        if by_choice.iter().flatten().count() + 1 >= rules.len() && are_distinct(&by_choice) {
            return by_choice.into_iter().map(|word| word.or(Some("OTHER".into()))).collect();
        }
        let by_result = |rule: &Labelled| {
            let result = self.result(&rule.draft.result, &self.output)?;
            self.form_word(&result, None)
        };
        let mut words: Vec<_> = rules.iter().map(by_result).collect();
        if words.contains(&None) || words.iter().all(|word| *word == words[0]) {
            words.fill(None);
        }
        let numbered = words.iter().enumerate().map(|(place, word)| {
            if words.iter().filter(|other| *other == word).count() == 1 {
                return word.clone();
            }
            let number = words[..place].iter().filter(|other| *other == word).count();
            // A number after a tag would be read as a subterm's.
            let count = match u8::try_from(number) {
                Ok(letter @ ..26) if first.ending != Ending::Normal || word.is_some() => {
                    char::from(b'A' + letter).to_string()
                }
                _ => (number + 1).to_string(),
            };
            Some(word.as_ref().map_or_else(|| count.clone(), |word| format!("{word}-{count}")))
        });
        numbered.collect()
    }

    /// A word for the choice at which a rule parts from the last of the others.
    fn own_choice(&self, rule: &Labelled, all: &[Labelled]) -> Option<String> {
        let shared = |other: &Labelled| {
            let pairs = rule.draft.choices.iter().zip(&other.draft.choices);
            pairs.take_while(|(a, b)| a.branch == b.branch).count()
        };
        let others = all.iter().filter(|other| !std::ptr::eq(*other, rule));
        let Choice { form, test, .. } = rule.draft.choices.get(others.map(shared).max()?)?;
        let word = self.form_word(form.as_ref()?, test.as_ref())?;
        (rule.ending == Ending::Normal || as_construct(form.as_ref()?).is_none()).then_some(word)
    }

    fn form_word(&self, form: &Expr, test: Option<&Expr>) -> Option<String> {
        if let Some((ctor, _)) = as_construct(form) {
            return Some(word(self.program, ctor));
        }
        let ExprKind::Const(value) = &form.kind else {
            return matches!(form.kind, ExprKind::Primitive(Primitive::Cons, _))
                .then(|| "CONS".into());
        };
        let word = match (value.as_bool(), test.and_then(zero_test)) {
            (Some(truth), Some(is_zero)) if truth == is_zero => "ZERO",
            (Some(_), Some(_)) => "NONZERO",
            (Some(true), None) => "TRUE",
            (Some(false), None) => "FALSE",
            _ if value.as_int() == Some(0) => "ZERO",
            _ if value.as_list().is_some_and(|list| list.is_empty()) => "NIL",
            _ => return None,
        };
        Some(word.into())
    }
}

fn are_distinct(words: &[Option<String>]) -> bool {
    words.iter().enumerate().all(|(place, word)| !words[..place].contains(word))
}

/// Whether a comparison with 0 holds of 0.
fn zero_test(test: &Expr) -> Option<bool> {
    let ExprKind::Primitive(test @ (Primitive::Equal | Primitive::NotEqual), operands) = &test.kind
    else {
        return None;
    };
    let is_zero = |it: &Expr| matches!(&it.kind, ExprKind::Const(n) if n.as_int() == Some(0));
    operands.iter().any(is_zero).then_some(*test == Primitive::Equal)
}

/// The variable that a premise is about, if it is about one.
pub(super) fn subject_of(input: &Expr) -> Option<Var> {
    match &input.kind {
        ExprKind::Pair(term, _) => deep(|| subject_of(term)),
        _ => input.variable(),
    }
}

/// The subterms that some premise is about, in the order in which they are written.
fn called_subterms(drafts: &[Draft]) -> Vec<Var> {
    let calls = drafts.iter().flat_map(Draft::calls);
    let called: Vec<Var> =
        calls.filter_map(|(call, _)| subject_of(call.subject.configuration())).collect();
    let mut subterms = Vec::new();
    for var in
        drafts.iter().flat_map(|draft| draft.goal.configuration.exprs()).filter_map(Expr::variable)
    {
        if called.contains(&var) && !subterms.contains(&var) {
            subterms.push(var);
        }
    }
    subterms
}

/// The production that a clause is for.
pub fn root_of(pattern: &Pattern) -> Option<Ctor> {
    let mut term = pattern.bare();
    while let PatternKind::Pair(first, _) = &term.kind {
        term = first.bare();
    }
    match &term.kind {
        PatternKind::Construct(ctor, _) => Some(*ctor),
        PatternKind::Const(value) => value.ctor(),
        _ => None,
    }
}

pub(crate) fn base(program: &Program, clause: &Clause) -> String {
    match (clause.label, root_of(&clause.inputs.configuration), &clause.inputs.configuration.kind) {
        (Some(label), ..) => label.to_string(),
        (None, Some(ctor), _) => word(program, ctor),
        (None, None, PatternKind::Member(subset, _)) => subset.name.as_str().to_uppercase(),
        (None, None, _) => "OTHER".into(),
    }
}

fn word(program: &Program, ctor: Ctor) -> String {
    let production = match &ctor.form {
        Form::Tag { name, .. } => return name.as_str().to_uppercase(),
        Form::Production(production) => production,
    };
    let terminals = production.items.iter().filter_map(|item| match item {
        Item::Terminal(text) => Some(text.as_str()),
        Item::Hole => None,
    });
    let operator = |text| OPERATORS.iter().find(|(texts, _)| texts.contains(&text)).map(|it| it.1);
    let keyword = terminals.clone().filter(|text| operator(text).is_none()).find_map(|text| {
        let letters = text.trim_matches(|it: char| !it.is_alphanumeric());
        (!letters.is_empty()).then(|| letters.to_uppercase())
    });
    let holes = program.field_types(ctor, &Type::Unit);
    // In `< e1 , e2 >`, the brackets compare nothing.
    let comma = terminals.clone().find(|text| *text == ",");
    let symbol = comma.into_iter().chain(terminals.clone()).find_map(operator).map(|name| {
        match (name, holes.len()) {
            ("SUB", 1) => "NEG",
            _ => name,
        }
    });
    keyword.or(symbol.map(String::from)).unwrap_or_else(|| match &holes[..] {
        [hole] => match hole.expanded() {
            Type::Int => "NUM".into(),
            Type::Bool => "BOOL".into(),
            Type::String => "STRING".into(),
            Type::Symbol => "VAR".into(),
            Type::Named(id, _) if *id != ctor.owner => id.name.as_str().to_uppercase(),
            _ => "GROUP".into(),
        },
        [_, _] if terminals.clone().count() == 1 => "OP".into(),
        [first, _] if matches!(first.expanded(), Type::Symbol) => "CALL".into(),
        [_, _] => "APP".into(),
        [] => "EMPTY".into(),
        _ => format!("RULE-{}", ctor.index + 1),
    })
}
