//! Whole files: GNU assembly, and ELF objects with the same contents.

mod dwarf;
mod elf;
mod mir;
mod text;

use std::borrow::Cow;

use object::elf as abi;

pub(crate) use self::elf::object;
pub(super) use self::mir::Listing;
pub(crate) use self::mir::allocations;
pub(crate) use self::text::{assembly, listings};
use super::Target;
use crate::codegen::section::{Section, is_common};
use crate::ir::{FuncFlags, FuncId, Global, GlobalId, Initializer, Symbol};

/// The sections that list the functions to run before and after `main`.
const HOOKS: [(FuncFlags, &str); 2] =
    [(FuncFlags::CONSTRUCTOR, ".init_array"), (FuncFlags::DESTRUCTOR, ".fini_array")];

impl Target<'_> {
    fn defined_globals(&self) -> impl Iterator<Item = (GlobalId, &Global, &Initializer)> {
        let globals = self.decls.globals.iter();
        let defined = globals.filter(|&(id, _)| self.linking(Symbol::Global(id)).is_defined);
        defined.filter_map(|(id, global)| Some((id, global, global.init.as_ref()?)))
    }

    fn hooks(&self, flag: FuncFlags) -> impl Iterator<Item = FuncId> {
        let funcs = self.decls.funcs.iter().filter(move |(_, decl)| decl.flags.contains(flag));
        funcs.map(|(id, _)| id).filter(|&id| self.linking(Symbol::Func(id)).is_defined)
    }

    /// The name of the first source file.
    fn unit_name(&self) -> Cow<'_, str> {
        let first = self.sources.files().find(|(_, file)| !file.is_system());
        self.options.paths.apply(first.map_or("", |(_, file)| file.name()))
    }

    /// The section for the constants and tables of the function `id`, if it is not the shared one.
    /// There, a table would keep the linker from dropping the function.
    fn own_constants(&self, id: FuncId) -> Option<String> {
        let name = || Section::ReadOnly.name(Some(&self.decls.funcs[id].name)).into_owned();
        self.options.function_sections.then(name)
    }

    /// The contents of the note that says which protections of control flow the code allows.
    fn property_note(&self) -> Option<[u32; 8]> {
        let features =
            u32::from(self.options.branch_tracking) | u32::from(self.options.shadow_stack) << 1;
        let (owner, kind) = (u32::from_le_bytes(*b"GNU\0"), abi::NT_GNU_PROPERTY_TYPE_0.0);
        let property = abi::GNU_PROPERTY_X86_FEATURE_1_AND.0;
        (features != 0).then_some([4, 16, kind, owner, property, 4, features, 0])
    }
}

/// Room for distinct addresses even if a global is empty.
fn stored_size(global: &Global) -> u64 {
    global.size.max(1)
}
