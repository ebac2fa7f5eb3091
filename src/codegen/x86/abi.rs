//! Where the System V convention puts arguments and results (section 3.2.3 of the x86-64 ABI).

use smallvec::SmallVec;

use super::machine::Reg;
use crate::ir::{Abi, Aggregate, Eightbyte, Global, GlobalFlags, Passing, Type};

pub(super) const INTEGER_ARGUMENTS: [Reg; 6] =
    [Reg::RDI, Reg::RSI, Reg::RDX, Reg::RCX, Reg::general(8), Reg::general(9)];
pub(super) const SSE_ARGUMENTS: u8 = 8;

/// The registers that a function leaves as it found them.
pub(super) const CALLEE_SAVED: [Reg; 6] =
    [Reg::RBX, Reg::RBP, Reg::general(12), Reg::general(13), Reg::general(14), Reg::general(15)];

/// What the stack pointer is a multiple of at each call.
pub(crate) const STACK_ALIGNMENT: u32 = 16;

/// The bytes below the stack pointer that nothing but a call overwrites.
pub(super) const RED_ZONE: u64 = 128;

/// The alignment of a variable. Other code may count on 16 for an array of at least that size.
pub(in crate::codegen) fn variable_alignment(size: u64, align: u32, element_size: u64) -> u32 {
    if element_size > 0 && size >= 16 { align.max(16) } else { align }
}

/// The alignment of a global. No other code counts on that of a string literal, and a global that
/// is defined elsewhere is only trusted to have what its type asks for.
pub(in crate::codegen) fn global_alignment(global: &Global) -> u32 {
    match global.init.is_some() && !global.flags.contains(GlobalFlags::STRING) {
        true => variable_alignment(global.size, global.align, global.element_size),
        false => global.align,
    }
}

/// The register of each eightbyte that travels in one.
pub(super) type Halves = [Option<Reg>; 2];

/// Where one argument travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Registers(Halves),
    /// This far above the stack pointer at the call.
    Stack(u64),
    /// Nowhere: it points to room for a result that comes back in registers.
    ResultRoom,
}

/// Where all arguments of a call travel.
#[derive(Debug, Default)]
pub(super) struct Arguments {
    pub places: SmallVec<[Place; 8]>,
    pub stack_size: u64,
    pub integer_count: u8,
    pub sse_count: u8,
}

impl Arguments {
    pub fn new(types: impl Iterator<Item = Type>, abi: &Abi) -> Arguments {
        let mut arguments = Arguments::default();
        for (index, ty) in types.enumerate() {
            let place = match abi.result {
                Some(result) if index == 0 && result.passing != Passing::Memory => {
                    Place::ResultRoom
                }
                _ => arguments.add(abi.aggregate(index).unwrap_or_else(|| scalar_layout(ty))),
            };
            arguments.places.push(place);
        }
        arguments
    }

    fn add(&mut self, layout: Aggregate) -> Place {
        if let Passing::Registers(classes) = layout.passing {
            let (mut integers, mut sses) = (self.integer_count, self.sse_count);
            let halves = take_registers(classes, &INTEGER_ARGUMENTS, &mut integers, &mut sses);
            if usize::from(integers) <= INTEGER_ARGUMENTS.len() && sses <= SSE_ARGUMENTS {
                (self.integer_count, self.sse_count) = (integers, sses);
                return Place::Registers(halves);
            }
        }
        let offset = self.stack_size.next_multiple_of(layout.align.max(8).into());
        // Beyond this no frame can be made anyway.
        self.stack_size = (offset + layout.size.next_multiple_of(8)).min(1 << 48);
        Place::Stack(offset)
    }
}

/// For each argument, whether it travels on the stack.
pub(in crate::codegen) fn travel_on_stack(types: &[Type], abi: &Abi) -> Vec<bool> {
    let places = Arguments::new(types.iter().copied(), abi).places;
    places.iter().map(|place| matches!(place, Place::Stack(_))).collect()
}

/// The registers in which a result comes back; none for one in memory or on the x87's stack.
pub(super) fn result_registers(layout: Aggregate) -> Halves {
    let Passing::Registers(classes) = layout.passing else { return [None; 2] };
    take_registers(classes, &[Reg::RAX, Reg::RDX], &mut 0, &mut 0)
}

/// Counts off the next register of its class for each eightbyte.
fn take_registers(
    classes: [Option<Eightbyte>; 2],
    general: &[Reg],
    integers: &mut u8,
    sses: &mut u8,
) -> Halves {
    let next = |count: &mut u8| std::mem::replace(count, *count + 1);
    classes.map(|class| match class? {
        Eightbyte::Integer => general.get(usize::from(next(integers))).copied(),
        Eightbyte::Sse => Some(Reg::xmm(next(sses))),
    })
}

/// A scalar travels like an aggregate that holds it alone.
pub(in crate::codegen) fn scalar_layout(ty: Type) -> Aggregate {
    let (size, passing) = match ty {
        Type::Void => (0, Passing::Registers([None; 2])),
        Type::F32 | Type::F64 => (8, Passing::Registers([Some(Eightbyte::Sse), None])),
        Type::F80 => (16, Passing::X87),
        Type::Int(65..) => (16, Passing::Registers([Some(Eightbyte::Integer); 2])),
        Type::Int(_) | Type::Ptr => (8, Passing::Registers([Some(Eightbyte::Integer), None])),
    };
    Aggregate { size, align: size.max(8) as u32, passing }
}
