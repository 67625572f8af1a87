//! Small pieces of the sentences in messages.

use std::fmt::Display;

use derivant_syntax::ast::{self, ExprKind};

/// "a, b and c", or with another conjunction.
pub(crate) fn list(items: &[impl Display], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.to_string(),
        [most @ .., last] => format!("{} {conjunction} {last}", joined(most, ", ")),
    }
}

/// As [`list`], with each item in backticks.
pub(crate) fn quoted_list(items: &[impl Display], conjunction: &str) -> String {
    list(&items.iter().map(|item| format!("`{item}`")).collect::<Vec<_>>(), conjunction)
}

pub(crate) fn joined(items: &[impl Display], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

/// "1 part", "2 parts".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Makes "a `Int`" "an `Int`". Messages are written without knowing the user's names.
pub(crate) fn agree_articles(text: &mut String) {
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
            format!("({})", joined(&items.iter().map(sketch_part).collect::<Vec<_>>(), ", "))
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
