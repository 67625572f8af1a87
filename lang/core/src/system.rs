use std::rc::Rc;

use derivant_base::{Name, Span};

use crate::{Expr, Id, Inputs, Outputs, Pattern, Premise, Signature, Subgoal, VarInfo};

/// What definitions and rules carry besides their meaning.
#[derive(Clone, Debug, Default)]
pub struct About {
    /// The header of a definition; the whole of a rule.
    pub span: Span,
    /// The Markdown of its `///` comments.
    pub doc: Option<Rc<str>>,
    /// The warning codes that `@allow` silences here.
    pub allow: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct System {
    pub id: Id,
    pub about: About,
    pub signature: Signature,
    /// In the order in which they are tried, inherited ones and extensions included.
    pub rules: Vec<Rc<Rule>>,
    pub finals: Vec<Final>,
    /// The system that this one `extends`.
    pub parent: Option<Id>,
    pub source: RuleSource,
    /// Whether it says which terms are acceptable, so that many goals are meant to have no rule.
    pub is_typing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleSource {
    Written,
    /// From an evaluator or from components.
    Derived,
    /// The rules that give each element of a list, which derived rules may call.
    Membership,
}

impl System {
    /// A written system that has no rules yet.
    pub fn new(id: Id, about: About, signature: Signature) -> System {
        let (rules, finals, source) = (Vec::new(), Vec::new(), RuleSource::Written);
        System { id, about, signature, rules, finals, parent: None, source, is_typing: false }
    }

    pub fn is_derived(&self) -> bool {
        self.source != RuleSource::Written
    }

    pub fn is_small_step(&self) -> bool {
        self.signature.is_small_step()
    }

    /// Whether it takes steps and does not say where they end, so that nothing is ever stuck.
    pub fn may_rest_anywhere(&self) -> bool {
        self.is_small_step() && self.finals.is_empty() && self.signature.terminal().is_none()
    }
}

/// `final pattern;` or `final pattern if condition;`.
#[derive(Clone, Debug)]
pub struct Final {
    pub vars: Vec<VarInfo>,
    pub pattern: Pattern,
    pub condition: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// As written, or its place in the system (`1`, `2` …) if it has none.
    pub label: Name,
    pub is_labelled: bool,
    pub about: About,
    pub vars: Vec<VarInfo>,
    /// In the order in which they run.
    pub premises: Vec<Premise>,
    pub conclusion: Conclusion,
}

/// It matches a goal's inputs, and computes the outputs.
#[derive(Clone, Debug)]
pub struct Conclusion {
    pub inputs: Inputs<Pattern>,
    pub outputs: Outputs<Expr>,
    pub span: Span,
}

impl Rule {
    pub fn subgoals(&self) -> impl Iterator<Item = &Subgoal> {
        self.premises.iter().filter_map(Premise::subgoal)
    }
}
