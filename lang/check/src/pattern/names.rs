//! What a name means in a pattern.

use derivant_base::{Name, Span, closest};
use derivant_core::{Ctor, Id, Pattern, PatternKind, Type, Var};
use derivant_syntax::ast::{self, ExprKind as Written, ItemKind};

use super::{Matching, PatternMode, construct};
use crate::braces::Unread;
use crate::expr::tag_names;
use crate::infer::Body;
use crate::metavars::bare_stem;
use crate::problem::{Complaint, Culprit, ExprProblem, Hint};

/// What a value must be to have a narrower type: wrapped in chain productions, and in a subset.
#[derive(Default)]
pub(super) struct Narrowing {
    links: Vec<Ctor>,
    subset: Option<Id>,
}

impl Narrowing {
    pub fn around(&self, mut pattern: Pattern) -> Pattern {
        let span = pattern.span;
        if let Some(subset) = self.subset {
            pattern = Pattern { kind: PatternKind::Member(subset, Box::new(pattern)), span };
        }
        self.links.iter().rev().fold(pattern, |inner, link| construct(*link, vec![inner], span))
    }

    fn is_trivial(&self) -> bool {
        self.links.is_empty() && self.subset.is_none()
    }
}

impl Body<'_, '_> {
    /// How to tell which values of `ty` are `wanted`, if any can be.
    pub(super) fn narrowing(
        &mut self,
        ty: &Type,
        wanted: &Type,
        by_chains: bool,
    ) -> Option<Narrowing> {
        if self.subtype(ty, wanted) {
            return Some(Narrowing::default());
        }
        let subset = self.as_subset(wanted);
        let whole = subset.map_or_else(|| wanted.clone(), |_| self.widened(wanted));
        if self.subtype(ty, &whole) {
            return Some(Narrowing { links: Vec::new(), subset });
        }
        let outer = Some(self.widened(ty)).filter(|_| by_chains)?;
        let chain = self.chain_to(&outer, |body, end| body.could_be(end, &whole))?;
        self.subtype(&chain.ty, &whole);
        Some(Narrowing { links: chain.links, subset })
    }

    pub(super) fn name_pattern(
        &mut self,
        name: ast::Ident,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        let written = ast::Expr { kind: Written::Name(name.name), span: name.span };
        if let Some(var) = self.earlier(name.name, matching) {
            return self.repeated(&written, var, ty, matching);
        }
        if matching.mode == PatternMode::Closed {
            return self.computed(&written, ty);
        }
        if self.is_constant_tag(name.name, ty, matching) {
            return self.tag_pattern(name, None, name.span, ty, matching);
        }
        let (narrowing, narrow) = self.restriction(name, ty, matching);
        let kind = match matching.mode {
            PatternMode::Test => PatternKind::Wildcard,
            _ => PatternKind::Bind(self.bind(name.name, narrow, name.span)),
        };
        Ok(narrowing.around(Pattern { kind, span: name.span }).kind)
    }

    /// The variable that a name repeats, if it does not make a new one.
    fn earlier(&self, name: Name, matching: Matching) -> Option<Var> {
        let visible = match matching.mode {
            PatternMode::Arm | PatternMode::Binder => self.locals.get(matching.outer..)?,
            PatternMode::Rule | PatternMode::Test | PatternMode::Closed => &self.locals,
        };
        visible.iter().rev().find(|var| var.name == name).copied()
    }

    fn repeated(
        &mut self,
        written: &ast::Expr,
        var: Var,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        let explain = |body: &mut Self, error: &mut Complaint| {
            if let Some(mismatch) =
                error.mismatch().filter(|_| matching.mode != PatternMode::Closed)
            {
                let problem = ExprProblem::Repeated(mismatch.clone());
                *error = problem.at(error.span).hint(Hint::RenameOne(var.name));
                error.related.push((body.info(var).span, Hint::BoundHere(var.name)));
            }
        };
        self.amending(|body| body.computed(written, ty), explain)
    }

    pub(super) fn union_tags(&mut self, ty: &Type) -> Vec<Name> {
        let Type::Named(id, _) = self.head(ty) else { return Vec::new() };
        self.checker.domain(id).map(|domain| tag_names(&domain)).unwrap_or_default()
    }

    /// Whether a bare name is a tag, as `nil` is, and not a new variable.
    fn is_constant_tag(&mut self, name: Name, ty: &Type, matching: Matching) -> bool {
        let is_metavariable = self.metavars.get(name).is_some();
        let is_meant_as_tag = is_capitalised_word(name) && !is_metavariable;
        let is_nested = matching.is_in_braces || matching.is_in_payload;
        if matching.mode == PatternMode::Binder && !is_nested && !is_meant_as_tag {
            return false;
        }
        if let Some(tag) = self.tag_of(ty, name) {
            return tag.payload.is_none() || is_meant_as_tag;
        }
        if is_meant_as_tag {
            // A misspelt tag would otherwise be a variable that matches everything.
            let tags = self.union_tags(ty);
            let alike = tags.iter().filter(|tag| is_capitalised_word(**tag));
            return closest(name.as_str(), alike.map(|tag| tag.as_str())).is_some()
                || self.is_tag(name) && (self.is_unknown(ty) || !tags.is_empty());
        }
        if is_metavariable || !self.is_unknown(ty) || !self.is_tag(name) {
            return false;
        }
        let name = ast::Ident { name, span: Span::default() };
        let (tag, _) = self.trial(|body| body.find_tag(name, ty));
        tag.is_ok_and(|tag| tag.payload.is_none())
    }

    /// What a new name matches, and the type that it then has.
    fn restriction(
        &mut self,
        name: ast::Ident,
        ty: &Type,
        matching: Matching,
    ) -> (Narrowing, Type) {
        let Matching { mode, is_in_braces, .. } = matching;
        let anything = || (Narrowing::default(), ty.clone());
        if !is_in_braces
            && (mode == PatternMode::Binder || mode == PatternMode::Arm && self.is_unknown(ty))
        {
            return anything();
        }
        let is_test = mode == PatternMode::Test;
        let domain = if is_test { self.named_type(name.name, &[], name.span) } else { None };
        let is_strict =
            mode == PatternMode::Rule && self.metavars.insists_on(name.name) || domain.is_some();
        let Some(declared) = domain.clone().or_else(|| self.metavar_type(name.name)) else {
            return anything();
        };
        match self.narrowing(ty, &declared, is_strict || is_in_braces) {
            Some(narrowing) if narrowing.is_trivial() && !self.is_error(ty) => anything(),
            Some(narrowing) => (narrowing, declared),
            None if is_strict => {
                let mut error =
                    self.mismatch(name.span, Culprit::Expr(Some(name.name)), &declared, ty);
                if let Some(metavar) = self.metavars.get(name.name).filter(|_| domain.is_none()) {
                    error.hints = vec![Hint::TypedByMetavar(metavar.stem)];
                }
                self.report(error);
                (Narrowing::default(), Type::Error)
            }
            None => {
                // Worse than any chain, so that a production that the declaration fits is chosen.
                (0..10).for_each(|_| self.take_liberty());
                anything()
            }
        }
    }

    /// Binds the names of a pattern that could not be read, so that using them is no error.
    pub(super) fn bind_regardless(&mut self, written: &ast::Expr, matching: Matching) {
        for name in names_in(written, true) {
            self.bind_unless_repeated(name, Type::Error, matching);
        }
    }

    pub(super) fn bind_unless_repeated(&mut self, name: ast::Ident, ty: Type, matching: Matching) {
        if self.earlier(name.name, matching).is_none() {
            self.bind(name.name, ty, name.span);
        }
    }
}

/// True of `None`, and not of `S`, `DF` or `nil`.
pub(super) fn is_capitalised_word(name: Name) -> bool {
    let stem = bare_stem(name);
    stem.starts_with(char::is_uppercase) && stem.chars().filter(|c| c.is_lowercase()).count() >= 2
}

fn is_tag_like(expr: &ast::Expr) -> bool {
    matches!(expr.kind, Written::Name(name) if bare_stem(name).chars().count() > 2)
}

/// The names that a pattern binds, as far as that shows without the grammar.
pub(crate) fn certain_names(pattern: &ast::Expr) -> Vec<ast::Ident> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut names = names_in(pattern, false);
    names.retain(|name| name.name.as_str() != "_" && seen.insert(name.name));
    names
}

pub(crate) fn mentions(pattern: &ast::Expr, name: Name) -> bool {
    names_in(pattern, true).iter().any(|found| found.name == name)
}

/// The names in the places where a pattern binds, `_` included. An unquoted word in braces may be
/// a terminal, so it counts only if `is_generous`.
fn names_in(pattern: &ast::Expr, is_generous: bool) -> Vec<ast::Ident> {
    let mut names = Vec::new();
    let mut exprs = vec![pattern];
    let mut rows: Vec<&[ast::Item]> = Vec::new();
    while !exprs.is_empty() || !rows.is_empty() {
        while let Some(expr) = exprs.pop() {
            match &expr.kind {
                Written::Name(name) => names.push(ast::Ident { name: *name, span: expr.span }),
                Written::Wildcard => names.push(ast::Ident { name: "_".into(), span: expr.span }),
                Written::Tuple(items) | Written::List(items) => exprs.extend(items),
                Written::Binary(_, left, right) => exprs.extend([&**left, &**right]),
                Written::Apply(function, argument) if is_generous && !is_tag_like(function) => {
                    exprs.extend([&**function, &**argument]);
                }
                Written::Tagged(_, Some(inner))
                | Written::Apply(_, inner)
                | Written::Annotated(inner, _) => exprs.push(inner),
                Written::Quotation(text) => exprs.extend(text.splices.iter().map(|s| &s.expr)),
                Written::Braces(braces) => rows.push(&braces.items),
                _ => {}
            }
        }
        let items = rows.pop().unwrap_or_default();
        let is_quoted = items.iter().any(|item| matches!(item.kind, ItemKind::Terminal(_)));
        for item in items {
            match &item.kind {
                ItemKind::Word(name) if is_quoted || is_generous => {
                    names.push(ast::Ident { name: *name, span: item.span });
                }
                ItemKind::Braces(braces) => rows.push(&braces.items),
                ItemKind::Group(group) => rows.push(&group.items),
                ItemKind::Tagged(expr) => exprs.push(expr),
                _ => {}
            }
        }
    }
    names.sort_by_key(|name| name.span);
    names
}
