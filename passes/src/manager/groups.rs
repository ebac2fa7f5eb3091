//! The optimisation levels, and why their passes stand in this order.

/// A name that stands for a list of passes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Group {
    /// The name that `--passes` takes.
    pub name: &'static str,
    /// One line on what it is for.
    pub summary: &'static str,
    /// Its steps, each written as for `--passes`.
    pub steps: &'static [&'static str],
}

/// Every built-in group of transforms.
pub const GROUPS: &[Group] = &[
    Group { name: "O0", summary: "no transforms", steps: &[] },
    Group { name: "O1", summary: "the cheap transforms that never make code larger", steps: O1 },
    Group { name: "O2", summary: "every transform that makes code faster", steps: O2 },
];

const O1: &[&str] = &[
    "global-dce",
    "simplify-cfg",
    "copy-prop",
    "sccp",
    "instcombine",
    "simplify-cfg",
    "gvn",
    "dce",
    "simplify-cfg",
];

const O2: &[&str] =
    &["O1", "const-globals", "ipcp", "function-attrs", "inline", "O1", "licm", "simplify-cfg"];
