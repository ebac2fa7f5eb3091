//! What the functions of the C library do to memory.
//!
//! A function that is not listed may do anything, so the table holds only those that neither
//! call back into the program nor keep a pointer without saying so.

use minicopt_core::ir::{Declarations, Function, Op, Type, Value};

use super::effects::Ambient;

/// How many bytes a function touches through one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    /// This many.
    Fixed(u8),
    /// As many as this argument says.
    Argument(usize),
    /// The product of these two arguments.
    Product(usize, usize),
    /// No more than this argument says.
    AtMost(usize),
    /// As many as the string at this argument has, with its terminator.
    StringAt(usize),
    /// At least one.
    Some,
    /// Any number, and none if the pointer is null.
    Any,
}

/// What a function does with one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is a number.
    Number,
    /// It reads there.
    Reads(Length),
    /// It writes there, and does not look at what was there.
    Writes(Length),
    /// It may write there, depending on its input.
    Receives(Length),
    /// It reads a string there, and extends it.
    Appends,
    /// It reads a string there, and may hand out a pointer into it.
    Parses,
    /// It frees the block.
    Frees,
    /// It frees the block if it succeeds in making a new one.
    Reallocates,
    /// It is a format like `printf`'s, for the arguments that follow.
    PrintFormat,
    /// It is a format like `scanf`'s, for the arguments that follow.
    ScanFormat,
    /// It is a `FILE *`, which is not null and which the function may keep.
    Opaque,
}

/// What a function returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Returns {
    /// Nothing that points to the caller's memory.
    Other,
    /// Its first argument.
    First,
    /// Null, or a pointer into the object of its first argument.
    IntoFirst,
    /// Null, or a new block of unassigned bytes.
    Unassigned(Length),
    /// Null, or a new block of zeros.
    Zeroed(Length),
    /// Null, or a new block with something in it.
    Filled(Length),
}

impl Returns {
    /// The size of the new block, if one is returned.
    pub(crate) fn block_size(self) -> Option<Length> {
        match self {
            Returns::Unassigned(size) | Returns::Zeroed(size) | Returns::Filled(size) => Some(size),
            _ => None,
        }
    }
}

/// What a function computes, where its roles do not say it all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    /// It copies bytes, like `memcpy`.
    Copy,
    /// It repeats a byte, like `memset`.
    Fill,
    /// It gives the length of a string.
    Measure,
    /// It copies a string, like `strcpy`.
    CopyString,
    /// It copies a string and fills up with zeros, like `strncpy`.
    CopyPadded,
    /// It extends a string, like `strcat`.
    Append,
    /// It writes formatted text to its first argument, like `sprintf`.
    Format,
    /// It reads a string to its end, whatever that holds.
    Consume,
    /// It gives zero if two strings agree, as far as a third argument says, like `strncmp`.
    Compare,
    /// It gives a number without its sign, like `abs`.
    Magnitude,
    Other,
}

impl Meaning {
    fn of(name: &str) -> Meaning {
        match name {
            "memcpy" | "memmove" => Meaning::Copy,
            "memset" => Meaning::Fill,
            "strlen" => Meaning::Measure,
            "strcpy" | "stpcpy" => Meaning::CopyString,
            "strncpy" => Meaning::CopyPadded,
            "strcat" | "strncat" => Meaning::Append,
            "sprintf" | "snprintf" => Meaning::Format,
            "strdup" | "strrchr" | "puts" | "fputs" => Meaning::Consume,
            "strcmp" | "strncmp" | "memcmp" => Meaning::Compare,
            "abs" | "labs" | "llabs" | "fabs" | "fabsf" => Meaning::Magnitude,
            _ => Meaning::Other,
        }
    }
}

/// One row of the table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LibraryFunction {
    /// The role of each named argument.
    pub roles: &'static [Role],
    /// What it returns.
    pub returns: Returns,
    /// What it may read and write apart from its arguments.
    pub ambient: Option<Ambient>,
    /// What it computes.
    pub meaning: Meaning,
    /// Whether it is from `<math.h>`, and so takes a float first.
    is_mathematical: bool,
}

impl LibraryFunction {
    /// Whether a call only computes its result, and so can go if that is not used.
    pub(crate) fn is_pure(&self) -> bool {
        self.ambient.is_none()
            && self.roles.iter().all(|role| matches!(role, Role::Number | Role::Reads(_)))
    }

    /// Whether the last named argument is a format, which further arguments follow.
    fn has_format(&self) -> bool {
        matches!(self.roles.last(), Some(Role::PrintFormat | Role::ScanFormat))
    }
}

/// The library function that `inst` calls, unless the module defines its own or the arguments
/// do not fit the standard's.
pub(crate) fn lookup(
    decls: &Declarations,
    func: &Function,
    inst: Value,
) -> Option<LibraryFunction> {
    let Op::Call { callee, site } = func.op(inst) else { return None };
    let Op::FuncAddr(id) = func.op(callee) else { return None };
    let decl = &decls.funcs[id];
    if !decl.may_be_builtin() {
        return None;
    }
    let (row, call) = (by_name(&decl.name)?, func.call(site));
    let fits =
        |(&arg, &role): (&Value, &Role)| (func.ty(arg) == Type::Ptr) != (role == Role::Number);
    let has_extra = row.has_format() && call.args.len() > row.roles.len();
    let is_standard = (call.args.len() == row.roles.len() || has_extra)
        && call.args.iter().zip(row.roles).all(fits)
        && (row.returns == Returns::Other || matches!(func.ty(inst), Type::Ptr | Type::Void))
        && (!row.is_mathematical || func.ty(call.args[0]).is_float())
        && call.abi().aggregates.is_empty()
        && call.abi().result.is_none();
    is_standard.then_some(row)
}

/// Whether the library function with this name allocates or frees.
pub(super) fn manages_blocks(name: &str) -> bool {
    by_name(name)
        .is_some_and(|row| row.returns.block_size().is_some() || row.roles == [Role::Frees])
}

#[rustfmt::skip]
fn by_name(name: &str) -> Option<LibraryFunction> {
    use Length::{Any, Argument, AtMost, Fixed, Product, StringAt};
    use Returns::*;
    use Role::*;
    const TEXT: Role = Reads(Length::Some);
    const ERRNO: Option<Ambient> = Some(Ambient::Errno);
    const LIBRARY: Option<Ambient> = Some(Ambient::Library);
    // A stream that the program opened may call back into it.
    const STREAM: Option<Ambient> = Some(Ambient::Everything);

    let (roles, returns, ambient): (&[Role], _, _) = match name {
        "malloc" => (&[Number], Unassigned(Argument(0)), ERRNO),
        "aligned_alloc" => (&[Number, Number], Unassigned(Argument(1)), ERRNO),
        "calloc" => (&[Number, Number], Zeroed(Product(0, 1)), ERRNO),
        "realloc" => (&[Reallocates, Number], Filled(Argument(1)), ERRNO),
        "strdup" => (&[TEXT], Filled(StringAt(0)), ERRNO),
        "strndup" => (&[Reads(AtMost(1)), Number], Filled(Length::Some), ERRNO),
        "free" => (&[Frees], Other, None),

        "memcpy" | "memmove" => (&[Writes(Argument(2)), Reads(Argument(2)), Number], First, None),
        "memset" => (&[Writes(Argument(2)), Number, Number], First, None),
        "memcmp" | "bcmp" => (&[Reads(Argument(2)), Reads(Argument(2)), Number], Other, None),
        "memchr" => (&[Reads(AtMost(2)), Number, Number], IntoFirst, None),
        "strlen" => (&[TEXT], Other, None),
        "strnlen" => (&[Reads(AtMost(1)), Number], Other, None),
        "strcmp" | "strspn" | "strcspn" => (&[TEXT, TEXT], Other, None),
        "strncmp" => (&[Reads(AtMost(2)), Reads(AtMost(2)), Number], Other, None),
        "strchr" | "strrchr" => (&[TEXT, Number], IntoFirst, None),
        "strstr" | "strpbrk" => (&[TEXT, TEXT], IntoFirst, None),
        "strcpy" => (&[Writes(StringAt(1)), TEXT], First, None),
        "stpcpy" => (&[Writes(StringAt(1)), TEXT], IntoFirst, None),
        "strncpy" => (&[Writes(Argument(2)), Reads(AtMost(2)), Number], First, None),
        "strcat" => (&[Appends, TEXT], First, None),
        "strncat" => (&[Appends, Reads(AtMost(2)), Number], First, None),
        "strcasecmp" | "strcoll" => (&[TEXT, TEXT], Other, LIBRARY),

        "atoi" | "atol" | "atoll" | "atof" | "__minicopt_atoi" => (&[TEXT], Other, LIBRARY),
        "strtol" | "strtoul" | "strtoll" | "strtoull" => (&[Parses, Receives(Any), Number], Other, LIBRARY),
        "strtod" | "strtof" | "strtold" => (&[Parses, Receives(Any)], Other, LIBRARY),
        "sprintf" => (&[Writes(Length::Some), PrintFormat], Other, LIBRARY),
        "snprintf" => (&[Receives(AtMost(1)), Number, PrintFormat], Other, LIBRARY),
        "sscanf" | "__isoc99_sscanf" => (&[TEXT, ScanFormat], Other, LIBRARY),

        "printf" => (&[PrintFormat], Other, LIBRARY),
        "scanf" | "__isoc99_scanf" => (&[ScanFormat], Other, LIBRARY),
        "puts" => (&[TEXT], Other, LIBRARY),
        "getchar" | "rand" | "clock" => (&[], Other, LIBRARY),
        "putchar" | "srand" | "toupper" | "tolower" | "isalpha" | "isdigit" | "isalnum"
        | "isspace" | "isupper" | "islower" => (&[Number], Other, LIBRARY),
        "time" => (&[Receives(Any)], Other, LIBRARY),
        "fprintf" => (&[Opaque, PrintFormat], Other, STREAM),
        "fscanf" | "__isoc99_fscanf" => (&[Opaque, ScanFormat], Other, STREAM),
        "fputs" => (&[TEXT, Opaque], Other, STREAM),
        "fclose" | "fgetc" | "getc" | "feof" | "ferror" | "ftell" | "rewind" => (&[Opaque], Other, STREAM),
        "fputc" | "putc" | "ungetc" => (&[Number, Opaque], Other, STREAM),
        "fseek" => (&[Opaque, Number, Number], Other, STREAM),
        "fgets" => (&[Receives(AtMost(1)), Number, Opaque], IntoFirst, STREAM),
        "fwrite" => (&[Reads(Product(1, 2)), Number, Number, Opaque], Other, STREAM),
        "fread" => (&[Receives(Product(1, 2)), Number, Number, Opaque], Other, STREAM),

        "abs" | "labs" | "llabs" => (&[Number], Other, None),
        // What glibc's `isdigit` and `toupper` expand to.
        "__ctype_b_loc" | "__ctype_tolower_loc" | "__ctype_toupper_loc" => (&[], Other, None),

        "__minicopt_format_i128" => (&[Writes(Length::Some), Number, Number, Number], First, None),
        "__minicopt_format_u128" => (&[Writes(Length::Some), Number, Number, Number, Number], First, None),
        "__minicopt_scan_i128" => (&[Receives(Fixed(16))], Other, LIBRARY),
        "__minicopt_scan_field" => (&[Receives(Fixed(16)), Number, Number], Other, LIBRARY),
        _ => return mathematical(name),
    };
    Some(LibraryFunction { roles, returns, ambient, meaning: Meaning::of(name), is_mathematical: false })
}

/// Programs often give these names to functions of their own, on integers.
#[rustfmt::skip]
fn mathematical(name: &str) -> Option<LibraryFunction> {
    use Role::{Number, Writes};
    let (roles, sets_errno): (&[Role], _) = match name {
        "fabs" | "fabsf" | "floor" | "floorf" | "ceil" | "ceilf" | "trunc" | "round" => (&[Number], false),
        "copysign" | "fmin" | "fmax" => (&[Number, Number], false),
        "sqrt" | "sqrtf" | "sqrtl" | "cbrt" | "exp" | "exp2" | "log" | "log2" | "log10" | "sin"
        | "cos" | "tan" | "asin" | "acos" | "atan" | "sinh" | "cosh" | "tanh" => (&[Number], true),
        "pow" | "powl" | "fmod" | "atan2" | "hypot" | "ldexp" => (&[Number, Number], true),
        "frexp" => (&[Number, Writes(Length::Fixed(4))], true),
        "modf" => (&[Number, Writes(Length::Fixed(8))], true),
        _ => return None,
    };
    let (returns, ambient) = (Returns::Other, sets_errno.then_some(Ambient::Errno));
    Some(LibraryFunction { roles, returns, ambient, meaning: Meaning::of(name), is_mathematical: true })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_functions_without_effects_are_pure() {
        let is_pure = |name| by_name(name).unwrap().is_pure();
        assert!(["strlen", "memcmp", "abs", "strchr"].into_iter().all(is_pure));
        assert!(!["free", "malloc", "strcpy", "puts", "sqrt"].into_iter().any(is_pure));
    }
}
