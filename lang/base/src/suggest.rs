/// The candidate that `written` is most likely a misspelling of, if any is close enough.
pub fn closest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Edit distance is quadratic, and nobody misspells a name this long.
    const LONGEST: usize = 100;
    let length = written.chars().count();
    if length > LONGEST {
        return None;
    }
    let lower = written.to_lowercase();
    let allowed = length.div_ceil(3).min(length.saturating_sub(1));
    candidates
        .into_iter()
        .filter(|candidate| *candidate != written && candidate.len() <= 4 * LONGEST)
        .filter_map(|candidate| {
            let other = candidate.to_lowercase();
            let distance = strsim::osa_distance(&lower, &other);
            // `Integer` for `Int`, or `Sym` for `Symbol`.
            let abbreviates = length.min(other.len()) >= 3
                && (lower.starts_with(&other) || other.starts_with(&lower));
            (distance <= allowed || abbreviates).then_some((distance, candidate))
        })
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn suggests_near_names_only() {
        let names = ["Int", "Symbol", "Env", "x"];
        assert_eq!(closest("In", names), Some("Int"));
        assert_eq!(closest("Integer", names), Some("Int"));
        assert_eq!(closest("Smybol", names), Some("Symbol"));
        assert_eq!(closest("env", names), Some("Env"));
        assert_eq!(closest("y", names), None);
        assert_eq!(closest("Store", names), None);
    }
}
