//! The functions of the C library and of `libgcc` that generated code calls unasked.

use super::machine::Operand;
use crate::ir::{Declarations, FuncId, Signature, Symbol, Type};

/// One of those functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Routine {
    CopyMemory,
    FillMemory,
    FindThreadLocal,
    ReportSmashedStack,
    Divide {
        is_signed: bool,
    },
    Remainder {
        is_signed: bool,
    },
    /// From a 128-bit integer to this float type.
    ToFloat {
        is_signed: bool,
        float: Type,
    },
    FromFloat {
        is_signed: bool,
        float: Type,
    },
}

const ROUTINES: [(Routine, &str); 20] = {
    use Routine::*;
    use Type::{F32, F64, F80};
    [
        (CopyMemory, "memcpy"),
        (FillMemory, "memset"),
        (FindThreadLocal, "__tls_get_addr"),
        (ReportSmashedStack, "__stack_chk_fail"),
        (Divide { is_signed: true }, "__divti3"),
        (Divide { is_signed: false }, "__udivti3"),
        (Remainder { is_signed: true }, "__modti3"),
        (Remainder { is_signed: false }, "__umodti3"),
        (ToFloat { is_signed: true, float: F32 }, "__floattisf"),
        (ToFloat { is_signed: true, float: F64 }, "__floattidf"),
        (ToFloat { is_signed: true, float: F80 }, "__floattixf"),
        (ToFloat { is_signed: false, float: F32 }, "__floatuntisf"),
        (ToFloat { is_signed: false, float: F64 }, "__floatuntidf"),
        (ToFloat { is_signed: false, float: F80 }, "__floatuntixf"),
        (FromFloat { is_signed: true, float: F32 }, "__fixsfti"),
        (FromFloat { is_signed: true, float: F64 }, "__fixdfti"),
        (FromFloat { is_signed: true, float: F80 }, "__fixxfti"),
        (FromFloat { is_signed: false, float: F32 }, "__fixunssfti"),
        (FromFloat { is_signed: false, float: F64 }, "__fixunsdfti"),
        (FromFloat { is_signed: false, float: F80 }, "__fixunsxfti"),
    ]
};

/// Their declarations in one module. Output only mentions those that are called.
pub(super) struct Library([FuncId; ROUTINES.len()]);

impl Library {
    pub fn declare(decls: &mut Declarations) -> Library {
        // Each call brings its own types.
        let signature = Signature::new(Vec::new(), Type::Void);
        Library(ROUTINES.map(|(_, name)| decls.library_function(name, &signature)))
    }

    pub fn id(&self, routine: Routine) -> FuncId {
        self.0[ROUTINES.iter().position(|&(it, _)| it == routine).expect("each routine is listed")]
    }

    /// The routine as the target of a call.
    pub fn get(&self, routine: Routine) -> Operand {
        Operand::Function(Symbol::Func(self.id(routine)))
    }
}
