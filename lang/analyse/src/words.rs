//! Small pieces of English.

use derivant_core::Rule;

/// "a", "a or b", "a, b or c".
pub fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} {conjunction} {last}", most.join(", ")),
    }
}

/// As [`listed`], but a long list ends in "3 more".
pub fn some_of(items: &[String], conjunction: &str) -> String {
    const SHOWN: usize = 4;
    if items.len() <= SHOWN + 1 {
        return listed(items, conjunction);
    }
    format!("{} {conjunction} {} more", items[..SHOWN].join(", "), items.len() - SHOWN)
}

/// "[ADD]", or "rule 3" for one without a label.
pub fn rule_name(rule: &Rule) -> String {
    if rule.is_labelled { format!("[{}]", rule.label) } else { format!("rule {}", rule.label) }
}
