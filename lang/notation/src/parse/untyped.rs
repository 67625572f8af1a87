//! Program text whose category is not known.

use derivant_base::Diagnostic;
use derivant_core::{Definition, Dependency, DomainKind, Home, Type};

use super::phrase::Kind;
use super::recognise::Outcome;
use super::{Failure, PATIENCE, Reader, Reading, Text, Tree, alternatives, excerpt, lower};
use crate::grammar::{fold, is_word_part, is_word_start};
use crate::type_text;

impl<'a> Reader<'a> {
    pub(super) fn read_untyped(&mut self) -> Result<Reading, Failure> {
        let word = self.source.text.trim();
        if word.starts_with(is_word_start)
            && word.chars().all(|c| is_word_part(c) || fold(c) == '\'')
        {
            let tree = Tree::Const(lower::symbol(word));
            return Ok(Reading { tree, ty: Type::Symbol, warnings: Vec::new() });
        }
        let mut attempts = Vec::new();
        for ty in self.categories() {
            attempts.push(self.attempt(&ty, PATIENCE)?);
        }
        let (stuck, mut fitting): (Vec<_>, Vec<_>) = attempts.into_iter().partition(Text::is_stuck);
        if !fitting.iter().all(Text::only_wraps) {
            fitting.retain(|text| !text.only_wraps());
        }
        match &fitting[..] {
            [only] => only.reading(),
            [] => self.literal().map_or_else(|| self.nearest_miss(&stuck), Ok),
            _ => Err(self.several_categories(&fitting).into()),
        }
    }

    fn categories(&mut self) -> Vec<Type> {
        self.dependencies.push(Dependency::AllSyntax);
        let categories = self.program.iter().filter_map(|(key, definition)| match definition {
            Definition::Domain(domain) if matches!(domain.kind, DomainKind::Category(_)) => {
                Some(key.id)
            }
            _ => None,
        });
        let visible = categories.filter(|id| matches!(id.home, Home::User | Home::Prelude));
        visible.map(|id| Type::Named(id, [].into())).collect()
    }

    fn literal(&mut self) -> Option<Reading> {
        [Type::Int, Type::String]
            .iter()
            .find_map(|ty| self.attempt(ty, PATIENCE).ok()?.reading().ok())
    }

    fn nearest_miss(&self, stuck: &[Text]) -> Result<Reading, Failure> {
        let Some(nearest) = stuck.iter().rev().max_by_key(|text| text.tokens.len()) else {
            let message = "there is no grammar to read this text with";
            let error = Diagnostic::error("program-syntax", self.input.span, message);
            return Err(error
                .help("declare one first, such as `syntax Exp = Int | Exp '+' Exp @left 6;`")
                .into());
        };
        nearest.reading().map_err(|error| {
            let help = format!(
                "no category fits this text, and `{}` comes nearest; to choose one, write (`…` : Category)",
                type_text(&nearest.ty)
            );
            if stuck.len() > 1 { error.help(help).into() } else { error }
        })
    }

    fn several_categories(&self, fitting: &[Text]) -> Diagnostic {
        let names: Vec<_> =
            fitting.iter().take(6).map(|text| format!("`{}`", type_text(&text.ty))).collect();
        let message =
            format!("this text is ambiguous: its category could be {}", alternatives(&names));
        let help = format!(
            "say which: (`{}` : {})",
            excerpt(&self.source.text),
            type_text(&fitting[0].ty)
        );
        Diagnostic::error("ambiguous", self.input.span, message).help(help)
    }

    /// A hint for short text that fails as `expected` but is a term of another category.
    pub(super) fn other_category(&mut self, expected: &Type) -> Option<String> {
        const LONGEST: usize = 2_000;
        if self.source.text.len() > LONGEST || self.source.text.trim().is_empty() {
            return None;
        }
        let mut attempts = self.categories().into_iter().filter_map(|ty| self.attempt(&ty, 0).ok());
        let other = attempts.find(|text| !text.is_stuck() && !text.only_wraps())?;
        let (other, expected) = (type_text(&other.ty), type_text(expected));
        Some(format!("this text is a term of `{other}`, but `{expected}` is expected here"))
    }
}

impl Text<'_> {
    fn is_stuck(&self) -> bool {
        matches!(self.outcome, Outcome::Stuck(_))
    }

    /// Whether the reading is just that of another category, under a chain production.
    fn only_wraps(&self) -> bool {
        let Outcome::Read(root) = self.outcome else { return false };
        let Kind::Production(production) = self.phrases.get(root).kind else { return false };
        matches!(self.grammar.productions[production].elements[..], [only] if only.category().is_some())
    }
}
