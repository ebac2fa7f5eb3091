//! Which section of an ELF file holds what.

use std::borrow::Cow;

use super::Options;
use crate::ir::{Global, GlobalFlags, Initializer, Linkage};

/// A kind of section.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Text,
    Data,
    Bss,
    ReadOnly,
    /// Read-only once the dynamic linker has filled in the addresses.
    DataRelRo,
    ThreadData,
    ThreadBss,
}

impl Section {
    pub fn of(global: &Global, init: &Initializer) -> Section {
        /// Beyond this size a constant of zeros is not worth its room in the file.
        const SMALL: u64 = 4096;
        let is_zeros = is_zeros(init);
        let is_constant = global.flags.contains(GlobalFlags::CONSTANT);
        match global.flags.contains(GlobalFlags::THREAD_LOCAL) {
            true if is_zeros => Section::ThreadBss,
            true => Section::ThreadData,
            false if is_zeros && (!is_constant || global.size > SMALL) => Section::Bss,
            false if !is_constant => Section::Data,
            false if init.relocations.is_empty() => Section::ReadOnly,
            false => Section::DataRelRo,
        }
    }

    /// The name of the section of this kind that `symbol` has to itself, if `options` give it one.
    pub fn own_name(self, symbol: &str, options: &Options) -> Option<String> {
        let is_own =
            if self == Section::Text { options.function_sections } else { options.data_sections };
        is_own.then(|| self.name(Some(symbol)).into_owned())
    }

    /// The name of the section of this kind that all share, or that belongs to `owner`.
    pub fn name(self, owner: Option<&str>) -> Cow<'static, str> {
        let shared = match self {
            Section::Text => ".text",
            Section::Data => ".data",
            Section::Bss => ".bss",
            Section::ReadOnly => ".rodata",
            Section::DataRelRo => ".data.rel.ro",
            Section::ThreadData => ".tdata",
            Section::ThreadBss => ".tbss",
        };
        owner.map_or(shared.into(), |owner| format!("{shared}.{}", owner.replace('\0', "")).into())
    }
}

/// Whether `global` is in no section, since the linker makes room for it.
pub(super) fn is_common(global: &Global) -> bool {
    global.flags & (GlobalFlags::COMMON | GlobalFlags::THREAD_LOCAL) == GlobalFlags::COMMON
        && global.linkage == Linkage::Weak
        && global.init.as_ref().is_some_and(is_zeros)
}

fn is_zeros(init: &Initializer) -> bool {
    init.relocations.is_empty() && init.bytes.iter().all(|&byte| byte == 0)
}
