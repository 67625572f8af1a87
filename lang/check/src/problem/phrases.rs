//! Small pieces of the sentences in messages.

use std::fmt;

use derivant_base::{Diagnostic, Name, joined};
use derivant_core::Type;
use derivant_syntax::ast::{self, ExprKind};

/// A type with its solved unknowns put in, so that it can outlive its body.
#[derive(Clone)]
pub(crate) struct ShownType(pub Type);

impl fmt::Display for ShownType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&derivant_notation::type_text(&self.0))
    }
}

/// Two are equal if a reader could not tell them apart.
impl PartialEq for ShownType {
    fn eq(&self, other: &ShownType) -> bool {
        self.to_string() == other.to_string()
    }
}

/// A diagnostic with no words yet. Its span and severity will be those of the complaint.
pub(super) fn error(code: &'static str) -> Diagnostic {
    Diagnostic::coded(code)
}

pub(super) fn name_or_this(name: Option<Name>) -> String {
    name.map_or("this".into(), |name| format!("`{name}`"))
}

/// Makes "a `Int`" "an `Int`". Messages are written without knowing the user's names.
pub(super) fn agree_articles(text: &mut String) {
    let is_article = |(at, found): &(usize, &str)| {
        let (before, name) = (&text[..*at], &text[at + found.len()..]);
        let is_quoted = before.matches('`').count() % 2 == 1;
        (before.is_empty() || before.ends_with(' '))
            && !is_quoted
            && name.starts_with(['A', 'E', 'I', 'O', 'a', 'e', 'i', 'o'])
    };
    let places: Vec<usize> =
        text.match_indices("a `").filter(is_article).map(|(at, _)| at).collect();
    for at in places.into_iter().rev() {
        text.insert(at + 1, 'n');
    }
}

/// An expression in brief, for a hint: names stay, and anything longer becomes `…`.
pub(crate) fn sketch(expr: &ast::Expr) -> String {
    match &expr.kind {
        ExprKind::Tuple(items) if items.len() <= 6 => {
            format!("({})", joined(items.iter().map(sketch_part), ", "))
        }
        _ => sketch_part(expr),
    }
}

fn sketch_part(expr: &ast::Expr) -> String {
    match &expr.kind {
        ExprKind::Name(name) => name.to_string(),
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::Int(value) if value.bits() < 32 => value.to_string(),
        ExprKind::Braces(_) => "{…}".into(),
        _ => "…".into(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn articles_agree_with_names_but_code_is_left_alone() {
        let mut text = String::from("a `Env` holds a `Int` and a `Val`, as in `f a `e``");
        super::agree_articles(&mut text);
        assert_eq!(text, "an `Env` holds an `Int` and a `Val`, as in `f a `e``");
    }
}
