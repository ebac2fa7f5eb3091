//! Keeps the place of a build out of its products.

use std::borrow::Cow;

/// Starts of paths, each with its replacement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PrefixMap(Vec<(String, String)>);

impl PrefixMap {
    /// Adds a rule, which outranks the earlier ones.
    pub fn add(&mut self, old: &str, new: &str) {
        self.0.push((old.to_owned(), new.to_owned()));
    }

    /// `path` after the last rule that fits it.
    pub fn apply<'a>(&self, path: &'a str) -> Cow<'a, str> {
        self.rule(path.as_bytes())
            .map_or(path.into(), |(old, new)| [new, &path[old..]].concat().into())
    }

    /// The same for a path in any encoding.
    pub fn apply_to_bytes(&self, path: &[u8]) -> Vec<u8> {
        let (old, new) = self.rule(path).unwrap_or_default();
        [new.as_bytes(), &path[old..]].concat()
    }

    /// How many bytes of `path` are replaced, and by what.
    fn rule(&self, path: &[u8]) -> Option<(usize, &str)> {
        let (old, new) = self.0.iter().rfind(|(old, _)| path.starts_with(old.as_bytes()))?;
        Some((old.len(), new))
    }
}
