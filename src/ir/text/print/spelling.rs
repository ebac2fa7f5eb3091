//! Pieces of the text, which the JSON form has as strings.

use bitflags::Flags;

use super::Writer;
pub(crate) use super::inst::mnemonic;
use crate::ir::{Aggregate, Declarations, Global, Linkage, Symbol};

fn written(decls: &Declarations, write: impl FnOnce(&mut Writer<'_>)) -> String {
    let mut writer = Writer::new(decls);
    write(&mut writer);
    writer.out.trim_start().to_owned()
}

/// `@name`
pub(crate) fn symbol(decls: &Declarations, symbol: Symbol) -> String {
    written(decls, |writer| writer.symbol(symbol))
}

/// What follows the `=` of a global.
pub(crate) fn contents(decls: &Declarations, global: &Global) -> Option<String> {
    global.init.as_ref().map(|init| written(decls, |writer| writer.contents(global, init)))
}

/// `byval(…)` or `sret(…)`, as `role` says.
pub(crate) fn aggregate(decls: &Declarations, role: &str, aggregate: Aggregate) -> String {
    written(decls, |writer| writer.aggregate(role, aggregate))
}

/// The words for `linkage` and `flags`, with spaces between.
pub(crate) fn attributes(linkage: Linkage, flags: impl Flags) -> String {
    written(&Declarations::default(), |writer| {
        writer.linkage(linkage);
        writer.flags(flags);
    })
}
