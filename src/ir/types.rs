//! The types of values.

use std::fmt;

/// The type of a value. Integers have no sign: operations that care say how they read them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
#[derive(serde::Serialize, serde::Deserialize)]
pub enum Type {
    /// No value: the type of a store, or of a call that returns nothing.
    Void,
    /// An integer of 1 to 128 bits.
    Int(u8),
    /// IEEE 754 single precision.
    F32,
    /// IEEE 754 double precision.
    F64,
    /// The x87's 80-bit extended precision.
    F80,
    /// A 64-bit address.
    Ptr,
}

impl Type {
    /// A truth value.
    pub const I1: Type = Type::Int(1);
    /// An 8-bit integer.
    pub const I8: Type = Type::Int(8);
    /// A 16-bit integer.
    pub const I16: Type = Type::Int(16);
    /// A 32-bit integer.
    pub const I32: Type = Type::Int(32);
    /// A 64-bit integer.
    pub const I64: Type = Type::Int(64);
    /// A 128-bit integer.
    pub const I128: Type = Type::Int(128);

    /// How many bits a value has.
    #[inline]
    pub const fn bits(self) -> u32 {
        match self {
            Type::Void => 0,
            Type::Int(bits) => bits as u32,
            Type::F32 => 32,
            Type::F64 | Type::Ptr => 64,
            Type::F80 => 80,
        }
    }

    /// How many bytes a load or store touches.
    #[inline]
    pub const fn bytes(self) -> u64 {
        self.bits().div_ceil(8) as u64
    }

    /// Whether loads and stores take this type: all but integers whose width is no machine's.
    pub const fn is_storable(self) -> bool {
        !matches!(self, Type::Void | Type::Int(_))
            || matches!(self, Type::Int(8 | 16 | 32 | 64 | 128))
    }

    /// Whether this is an integer type.
    #[inline]
    pub const fn is_int(self) -> bool {
        matches!(self, Type::Int(_))
    }

    /// Whether this is a floating-point type.
    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64 | Type::F80)
    }

    /// The value with all bits set, which is also the greatest unsigned one.
    #[inline]
    pub const fn mask(self) -> u128 {
        match u128::MAX.checked_shr(128 - self.bits()) {
            Some(mask) => mask,
            None => 0,
        }
    }

    /// Reads `bits` as a two's complement number of this width.
    #[inline]
    pub const fn to_signed(self, bits: u128) -> i128 {
        let unused = (128 - self.bits()) % 128;
        ((bits << unused) as i128) >> unused
    }

    /// The bits of `number` at this width, wrapping around.
    #[inline]
    pub const fn wrap(self, number: i128) -> u128 {
        number as u128 & self.mask()
    }

    /// The greatest signed value.
    #[inline]
    pub const fn signed_max(self) -> i128 {
        (self.mask() >> 1) as i128
    }

    /// The least signed value.
    #[inline]
    pub const fn signed_min(self) -> i128 {
        -self.signed_max() - 1
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Void => f.write_str("void"),
            Type::Int(bits) => write!(f, "i{bits}"),
            Type::Ptr => f.write_str("ptr"),
            float => write!(f, "f{}", float.bits()),
        }
    }
}
