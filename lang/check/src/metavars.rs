//! The `metavar` declarations in force at a statement.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_syntax::ast;
use imbl::OrdMap;

/// A persistent map from stems to their declarations. Cloning is cheap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metavars(OrdMap<Name, Metavar>);

#[derive(Clone, Debug)]
pub struct Metavar {
    pub stem: Name,
    /// As written, since it may name a domain that is defined later. `None` if it did not parse.
    pub ty: Option<Rc<ast::Type>>,
    pub tex: Option<Name>,
    pub span: Span,
}

impl PartialEq for Metavar {
    fn eq(&self, other: &Metavar) -> bool {
        self.span == other.span
    }
}

impl Metavars {
    /// Adds the stems of a `metavar` statement. Any other statement changes nothing.
    pub fn declare(&mut self, statement: &ast::Statement) {
        match &statement.kind {
            ast::StatementKind::Metavar(metavar) => {
                let ty = Rc::new(metavar.ty.clone());
                for stem in &metavar.stems {
                    let tex = stem.tex.as_ref().map(|tex| &*tex.text);
                    let tex = tex.filter(|tex| derivant_render::validate_tex(tex, 0).is_ok());
                    self.insert(stem.name, Some(Rc::clone(&ty)), tex.map(Name::new));
                }
            }
            ast::StatementKind::Broken(broken)
                if broken.kind == Some(ast::DefinitionKind::Metavar) =>
            {
                for stem in &broken.names {
                    self.insert(*stem, None, None);
                }
            }
            _ => {}
        }
    }

    fn insert(&mut self, stem: ast::Ident, ty: Option<Rc<ast::Type>>, tex: Option<Name>) {
        self.0.insert(stem.name, Metavar { stem: stem.name, ty, tex, span: stem.span });
    }

    pub fn remove(&mut self, stem: Name) {
        self.0.remove(&stem);
    }

    /// The declaration with the longest stem that covers the name: `a1'` finds `a1`, or else `a`.
    pub fn get(&self, name: Name) -> Option<&Metavar> {
        if self.0.is_empty() {
            return None;
        }
        stems_of(name.as_str()).find_map(|stem| self.0.get(&Name::new(stem)))
    }

    /// Whether a name that a stem covers must have its type. `e_body` may well be an `e`, but
    /// `e_count` need not be.
    pub(crate) fn insists_on(&self, name: Name) -> bool {
        let suffix = self.get(name).map(|metavar| &name.as_str()[metavar.stem.as_str().len()..]);
        suffix.is_some_and(|suffix| suffix.chars().filter(char::is_ascii_alphabetic).count() < 2)
    }

    pub fn stems(&self) -> impl Iterator<Item = Name> {
        self.0.keys().copied()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Metavar> {
        self.0.values()
    }
}

/// A name without its primes, digits and subscripts.
pub(crate) fn bare_stem(name: Name) -> &'static str {
    stems_of(name.as_str()).last().unwrap_or_default()
}

/// The name itself, and then what is left as each decoration is taken off its end.
fn stems_of(name: &str) -> impl Iterator<Item = &str> {
    const MOST_DECORATIONS: usize = 32;
    let shorter = std::iter::successors(Some(name), |name| {
        let stem = name.strip_suffix(is_decoration).or_else(|| Some(name.rsplit_once('_')?.0));
        stem.filter(|stem| !stem.is_empty())
    });
    shorter.take(MOST_DECORATIONS)
}

fn is_decoration(letter: char) -> bool {
    matches!(letter, '0'..='9' | '\'' | '₀'..='₉' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ')
}

#[cfg(test)]
mod tests {
    use derivant_base::Name;

    use super::bare_stem;

    #[test]
    fn decorations_come_off_a_stem() {
        for name in ["a", "a1", "a'", "a_1", "a₁", "a12''", "a_left", "a_1'", "aᵢ"] {
            assert_eq!(bare_stem(Name::new(name)), "a", "{name}");
        }
        for name in ["ab", "envV", "_a", "a1b"] {
            assert_eq!(bare_stem(Name::new(name)), name);
        }
    }
}
