//! GCC's `-f` and `-m` flags: which are honoured, which are harmless, and what the honoured ones
//! have chosen. The command line and the `optimize` and `target` attributes read the same table.

mod prefix_map;
mod table;

use bitflags::bitflags;

pub use self::prefix_map::PrefixMap;

bitflags! {
    /// The choices that are on or off.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Switch: u32 {
        /// Signed arithmetic wraps around.
        const WRAPS = 1;
        /// The program may change the rounding mode and read the exception flags.
        const FLOAT_ENVIRONMENT = 1 << 1;
        /// No function is known by its name.
        const NO_BUILTINS = 1 << 2;
        /// The same, and there may be no C library.
        const FREESTANDING = 1 << 3;
        /// No loop becomes a call of `memset` or `memcpy`.
        const KEEPS_LOOPS = 1 << 4;
        /// Tentative definitions in several files are one variable.
        const COMMON = 1 << 5;
        /// `inline` means what it did in GNU C89.
        const GNU89_INLINE = 1 << 6;
        /// Any struct or union without a name in another is an anonymous member.
        const MS_EXTENSIONS = 1 << 7;
        /// The stack may be unwound, and cleanups must run then.
        const EXCEPTIONS = 1 << 8;
        /// The code may go into a shared library.
        const SHARED = 1 << 9;
        /// The definitions of a shared library are taken to be the ones that run.
        const NO_INTERPOSITION = 1 << 10;
        /// Thread-local variables lie in the block that each thread starts with.
        const INITIAL_EXEC = 1 << 11;
        /// Each function has a section of its own.
        const FUNCTION_SECTIONS = 1 << 12;
        /// Each variable has a section of its own.
        const DATA_SECTIONS = 1 << 13;
        /// Each function has a frame pointer.
        const FRAME_POINTERS = 1 << 14;
        /// No call becomes a jump.
        const NO_SIBLING_CALLS = 1 << 15;
        /// The stack grows by at most a page between accesses.
        const STACK_PROBES = 1 << 16;
        /// The targets of indirect branches are marked.
        const BRANCH_TRACKING = 1 << 17;
        /// The code is marked as fit for a shadow stack.
        const SHADOW_STACK = 1 << 18;
        /// The same as `STACK_PROBES`, from an older flag with a negation of its own.
        const STACK_CHECK = 1 << 19;

        // The rest follow from the command as a whole.

        /// `__builtin_object_size` follows pointers through variables.
        const TRACES_OBJECTS = 1 << 22;
        /// No code is made, so what only code would get wrong is no error.
        const ONLY_CHECKS = 1 << 23;
        /// Each variable lives in a slot, and it is left to `mem2reg` to build the SSA form.
        const VARIABLES_IN_SLOTS = 1 << 24;
    }
}

/// Which functions get a canary between their local objects and their return address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StackProtector {
    /// None that does not insist.
    #[default]
    Off,
    /// Those with the attribute `stack_protect`.
    Explicit,
    /// Also those that allocate on the stack, or have an object as large as a buffer there.
    Buffers,
    /// Also those with any object on the stack.
    Strong,
    /// All.
    All,
}

/// Who outside its executable or shared library can see a symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Visibility {
    /// Nothing says.
    #[default]
    Unspecified,
    /// Everyone, who may also replace it.
    Default,
    /// Nobody.
    Hidden,
    /// Everyone.
    Protected,
}

impl Visibility {
    /// The visibility that flags, attributes and pragmas call `name`.
    pub fn from_name(name: &str) -> Option<Visibility> {
        match name {
            "default" => Some(Visibility::Default),
            "hidden" | "internal" => Some(Visibility::Hidden),
            "protected" => Some(Visibility::Protected),
            _ => None,
        }
    }
}

/// What the flags so far have chosen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Switches {
    /// The choices that are on.
    pub on: Switch,
    /// Which functions get a canary.
    pub stack_protector: StackProtector,
    /// The visibility of definitions for which the source says none.
    pub visibility: Visibility,
    /// The byte that fills an automatic variable without an initialiser.
    pub fill: Option<u8>,
    /// The level of `-fstrict-flex-arrays`.
    pub flex_array_level: u8,
    /// Functions that are not known by their names.
    pub not_builtin: Vec<String>,
    /// For `__FILE__`.
    pub macro_paths: PrefixMap,
    /// For debug information.
    pub debug_paths: PrefixMap,
}

impl Switches {
    /// Whether any of `switches` is on.
    pub fn has(&self, switches: Switch) -> bool {
        self.on.intersects(switches)
    }

    /// Whether a function that is called `name` may be taken for the C library's.
    pub fn is_builtin(&self, name: &str) -> bool {
        !self.has(Switch::NO_BUILTINS | Switch::FREESTANDING)
            && !self.not_builtin.iter().any(|other| other == name)
    }

    /// Whether the dynamic linker may replace what the code defines and exports.
    pub fn allows_interposition(&self) -> bool {
        self.has(Switch::SHARED) && !self.has(Switch::NO_INTERPOSITION)
    }

    /// These choices, without those that would hide a fault from the checks.
    pub fn for_checks(&self) -> Switches {
        let on = (self.on | Switch::NO_INTERPOSITION) - Switch::VARIABLES_IN_SLOTS;
        Switches { on, fill: None, ..self.clone() }
    }

    /// The macros by which a program learns of these choices, and their values. One without a
    /// value is not defined.
    pub fn macros(&self) -> impl Iterator<Item = (&'static str, Option<u8>)> {
        let protector = match self.stack_protector {
            StackProtector::Off => None,
            StackProtector::Buffers => Some(("__SSP__", Some(1))),
            StackProtector::All => Some(("__SSP_ALL__", Some(2))),
            StackProtector::Strong => Some(("__SSP_STRONG__", Some(3))),
            StackProtector::Explicit => Some(("__SSP_EXPLICIT__", Some(4))),
        };
        let tracking = Switch::BRANCH_TRACKING | Switch::SHADOW_STACK;
        let macros = [
            (Switch::FREESTANDING, "__STDC_HOSTED__", Some(0)),
            (Switch::GNU89_INLINE, "__GNUC_STDC_INLINE__", None),
            (Switch::GNU89_INLINE, "__GNUC_GNU_INLINE__", Some(1)),
            (Switch::FLOAT_ENVIRONMENT, "__ROUNDING_MATH__", Some(1)),
            (tracking, "__CET__", Some(self.control_flow_bits())),
        ];
        let chosen = macros.into_iter().filter(|&(switch, ..)| self.has(switch));
        chosen.map(|(_, name, value)| (name, value)).chain(protector)
    }

    fn control_flow_bits(&self) -> u8 {
        u8::from(self.has(Switch::BRANCH_TRACKING)) | u8::from(self.has(Switch::SHADOW_STACK)) << 1
    }
}
