//! Suggestions for misspelt names.

/// The candidate that `name` is most likely a typo of, if any is close enough.
///
/// Ties go to the name that sorts first, so the answer does not depend on the candidates' order.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    /// Comparing takes quadratic time, and nobody types names longer than this.
    const LONGEST: usize = 100;
    if name.len() > LONGEST {
        return None;
    }
    let allowed = (name.len() + 1) / 3;
    let distance = |candidate: &str| {
        if candidate.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, candidate) }
    };
    candidates
        .into_iter()
        .filter(|&candidate| candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest_name;

    #[test]
    fn suggests_only_close_names() {
        assert_eq!(nearest_name("cuont", ["total", "count"]), Some("count"));
        assert_eq!(nearest_name("N", ["m", "n"]), Some("n"));
        assert_eq!(nearest_name("x", ["y"]), None);
    }
}
