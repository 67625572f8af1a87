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
