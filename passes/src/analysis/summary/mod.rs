//! What the checks know of a function without looking inside it.

/// The summaries of the functions that have been checked so far.
#[derive(Debug, Default)]
pub(crate) struct Summaries {}
