//! The parts of a contract.

use std::ops::RangeInclusive;

use crate::ir::{Conventions, Declarations};

/// Memory that is reached without a pointer at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ambient {
    /// `errno`.
    Errno,
    /// What the C library owns.
    Library,
    /// That, and the arrays that hooks lend it.
    Buffers,
    /// That, and all that the functions of hooks may touch.
    Callbacks,
    /// All that outlives the function at hand.
    Caller,
    /// Globals, and all whose address has escaped.
    Everything,
}

/// How many bytes a function touches through one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// This many.
    Fixed(u32),
    /// As many as this argument says.
    Argument(usize),
    /// As many elements as this argument says, each of this size.
    Elements(usize, u32),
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
pub enum Role {
    /// It is no pointer.
    Number,
    /// It is a pointer with which the function may do anything. No complete contract has this.
    Unknown,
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
    /// It is a handle such as a `FILE *`, which is not null and which the function may keep.
    Opaque,
}

impl Role {
    /// How many bytes the function touches there, if the role says so.
    pub fn length(self) -> Option<Length> {
        match self {
            Role::Reads(length) | Role::Writes(length) | Role::Receives(length) => Some(length),
            _ => None,
        }
    }
}

/// What a function returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// A number, or a pointer of which nothing is known.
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
    pub fn block_size(self) -> Option<Length> {
        match self {
            Returns::Unassigned(size) | Returns::Zeroed(size) | Returns::Filled(size) => Some(size),
            _ => None,
        }
    }
}

/// What a function computes, where its roles do not say it all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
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
    /// It gives a square root.
    SquareRoot,
    /// It gives any number in its range, like `rand`.
    Random,
    /// None of these.
    Other,
}

/// What a function does with its arguments, and what it returns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contract {
    /// The role of each named argument.
    pub roles: Vec<Role>,
    /// The arguments that must not be null, even where their role would allow it.
    pub nonnull: Vec<usize>,
    /// The arguments that may be null, and then have no role.
    pub optional: Vec<usize>,
    /// What a pointer that it returns points to.
    pub returns: Returns,
    /// Whether that pointer is never null.
    pub returns_nonnull: bool,
    /// The values of an integer that it returns, if it has a range of its own.
    pub result: Option<RangeInclusive<i64>>,
    /// Whether dropping the result is a mistake.
    pub must_use: bool,
    /// Whether what it writes may overlap what it reads.
    pub may_overlap: bool,
    /// What it may read and write apart from its arguments.
    pub ambient: Option<Ambient>,
    /// What it computes.
    pub meaning: Meaning,
}

impl Contract {
    /// The contract that says nothing, of a function whose parameters are pointers or are not.
    pub fn new(is_pointer: impl IntoIterator<Item = bool>) -> Contract {
        let role = |is_pointer| if is_pointer { Role::Unknown } else { Role::Number };
        Contract {
            roles: is_pointer.into_iter().map(role).collect(),
            nonnull: Vec::new(),
            optional: Vec::new(),
            returns: Returns::Other,
            returns_nonnull: false,
            result: None,
            must_use: false,
            may_overlap: false,
            ambient: Some(Ambient::Everything),
            meaning: Meaning::Other,
        }
    }

    /// Whether it lists all that the function can touch, so that a transform or a proof may use it.
    pub fn is_complete(&self) -> bool {
        self.ambient != Some(Ambient::Everything)
    }

    /// Whether a call only computes its result, and so can go if that is not used.
    pub fn is_pure(&self) -> bool {
        self.ambient.is_none()
            && self.roles.iter().all(|role| matches!(role, Role::Number | Role::Reads(_)))
    }

    /// What a call in the module of `decls` may touch apart from its arguments. It is never
    /// [`Ambient::Callbacks`].
    pub fn ambient_in(&self, decls: &Declarations) -> Option<Ambient> {
        let has_hooks = !decls.conventions.contains(Conventions::NO_HOOKS);
        self.ambient.map(|ambient| match ambient {
            Ambient::Buffers | Ambient::Callbacks if !has_hooks => Ambient::Library,
            Ambient::Callbacks => Ambient::Everything,
            other => other,
        })
    }

    /// The contract of the same function with a hidden first parameter for its result.
    pub(crate) fn after_hidden_parameter(mut self) -> Contract {
        for role in &mut self.roles {
            if let Role::Reads(length) | Role::Writes(length) | Role::Receives(length) = role {
                match length {
                    Length::Argument(index)
                    | Length::Elements(index, _)
                    | Length::AtMost(index)
                    | Length::StringAt(index) => *index += 1,
                    Length::Product(count, size) => (*count, *size) = (*count + 1, *size + 1),
                    Length::Fixed(_) | Length::Some | Length::Any => {}
                }
            }
        }
        self.nonnull.iter_mut().chain(&mut self.optional).for_each(|index| *index += 1);
        self.roles.insert(0, Role::Unknown);
        self
    }
}
