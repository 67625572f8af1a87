//! Program text whose category is not known.

use derivant_core::{Dependency, DomainKind, Home, Type};

use super::problem::{Hint, Problem, TextError};
use super::recognise::Outcome;
use super::{PATIENCE, Reader, Reading, Text, Tree, lower};
use crate::grammar::{fold, is_word_part, is_word_start};

impl<'a> Reader<'a> {
    pub(super) fn read_untyped(&mut self) -> Result<Reading, TextError> {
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
            _ => {
                let text = self.source.text.to_string();
                let categories = fitting.into_iter().map(|text| text.ty).collect();
                Err(Problem::SeveralCategories { text, categories }.at(self.input.span))
            }
        }
    }

    fn categories(&mut self) -> Vec<Type> {
        self.dependencies.push(Dependency::AllSyntax);
        let categories =
            self.program.domains().filter(|it| matches!(it.kind, DomainKind::Category(_)));
        let visible = categories.filter(|it| matches!(it.id.home, Home::User | Home::Prelude));
        visible.map(|category| Type::named(category.id)).collect()
    }

    fn literal(&mut self) -> Option<Reading> {
        [Type::Int, Type::String]
            .iter()
            .find_map(|ty| self.attempt(ty, PATIENCE).ok()?.reading().ok())
    }

    fn nearest_miss(&self, stuck: &[Text]) -> Result<Reading, TextError> {
        let nearest = stuck.iter().rev().max_by_key(|text| text.tokens.len());
        let nearest = nearest.ok_or(Problem::NoGrammar.at(self.input.span))?;
        let hint = (stuck.len() > 1).then(|| Hint::NearestCategory(nearest.ty.clone()));
        nearest.reading().map_err(|error| error.hint(hint))
    }

    /// A hint for short text that is stuck in one category, but is a term of another.
    pub(super) fn other_category(&mut self, failed: &Text) -> Option<Hint> {
        const LONGEST: usize = 2_000;
        let text = &self.source.text;
        if !failed.is_stuck() || text.len() > LONGEST || text.trim().is_empty() {
            return None;
        }
        let mut attempts = self.categories().into_iter().filter_map(|ty| self.attempt(&ty, 0).ok());
        let other = attempts.find(|text| !text.is_stuck() && !text.only_wraps())?;
        Some(Hint::OtherCategory { found: other.ty, expected: failed.ty.clone() })
    }
}

impl Text<'_> {
    fn is_stuck(&self) -> bool {
        matches!(self.outcome, Outcome::Stuck(_))
    }

    /// Whether the reading is just that of another category, under a chain production.
    fn only_wraps(&self) -> bool {
        let Outcome::Read(root) = self.outcome else { return false };
        let elements = self.production(root).map(|production| &production.elements[..]);
        matches!(elements, Some([only]) if only.category().is_some())
    }
}
