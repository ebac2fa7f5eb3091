//! Puts a module's functions and globals into memory.

use cranelift_entity::SecondaryMap;

use super::datum::Datum;
use super::fault::{Fault, FaultKind, Result, Stop};
use super::library;
use super::memory::{Memory, Origin};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{FuncId, Global, GlobalFlags, GlobalId, Linkage, Module, Symbol, Type};

/// Where each symbol is.
#[derive(Debug, Default)]
pub(super) struct Addresses {
    funcs: SecondaryMap<FuncId, u64>,
    globals: SecondaryMap<GlobalId, u64>,
}

impl Addresses {
    pub fn of(&self, symbol: Symbol) -> u64 {
        match symbol {
            Symbol::Func(id) => self.funcs[id],
            Symbol::Global(id) => self.globals[id],
        }
    }
}

/// The memory with which a run of `module` starts.
pub(super) fn load(module: &Module) -> std::result::Result<(Memory, Addresses), Box<Fault>> {
    load_into(Memory::new(), module, false)
}

/// Adds the symbols of `module` to `memory`. If it `defines_all`, foreign globals hold zeros.
pub(super) fn load_into(
    mut memory: Memory,
    module: &Module,
    defines_all: bool,
) -> std::result::Result<(Memory, Addresses), Box<Fault>> {
    let mut addresses = Addresses::default();
    let too_large = |span, stop: Box<Stop>| {
        let Stop::Fault(_, message) = *stop else { unreachable!("only room can be lacking") };
        let diagnostic = Diagnostic::error(Code::RuntimeFault, span, message);
        Box::new(Fault { kind: FaultKind::OutOfMemory, stack: Vec::new(), diagnostic })
    };
    for (id, decl) in &module.decls.funcs {
        let is_present = || decl.is_defined || library::find(&decl.name).is_some();
        if decl.linkage != Linkage::Weak || is_present() {
            let address = memory.allocate(0, decl.align, Origin::Function(id));
            addresses.funcs[id] = address.map_err(|stop| too_large(decl.span, stop))?;
        }
    }
    for (id, global) in &module.decls.globals {
        let address = place(&mut memory, id, global, defines_all);
        addresses.globals[id] = address.map_err(|stop| too_large(global.span, stop))?;
    }
    for (id, global) in &module.decls.globals {
        let (Some(init), address) = (&global.init, addresses.globals[id]) else { continue };
        for relocation in &init.relocations {
            let target = addresses.of(relocation.target).wrapping_add_signed(relocation.addend);
            let stored = memory.store(address + relocation.offset, Datum::pointer(target));
            stored.expect("a relocation lies in its global");
        }
        if global.flags.contains(GlobalFlags::CONSTANT) {
            memory.protect(address);
        }
    }
    Ok((memory, addresses))
}

fn place(memory: &mut Memory, id: GlobalId, global: &Global, defines_all: bool) -> Result<u64> {
    let (size, bytes) = match &global.init {
        Some(init) => (global.size, &init.bytes[..]),
        None if library::VARIABLES.contains(&&*global.name) => (Type::Ptr.bytes(), &[][..]),
        None if global.linkage == Linkage::Weak => return Ok(0),
        None if defines_all => (global.size, &[][..]),
        None => return memory.allocate(0, 1, Origin::Undefined(id)),
    };
    let address = memory.allocate(size, global.align, Origin::Global(id))?;
    memory.fill(address, Datum::new(Type::I8, 0), size)?;
    memory.write(address, bytes)?;
    Ok(address)
}
