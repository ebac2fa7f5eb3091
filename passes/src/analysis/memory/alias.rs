//! Whether two accesses can touch the same bytes.
//!
//! The answer rests on objects, escapes and offsets, and never on types: programs that break
//! C's aliasing rules keep their meaning.

use minicopt_core::library::Ambient;

use super::MemorySsa;
use super::address::Address;
use super::effects::Extent;
use super::objects::{Object, ObjectKind, Time};
use crate::logic::gcd;

/// Some bytes of one object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Region {
    /// Where they start.
    pub address: Address,
    /// How many there are, or one of two marks for an unknown number.
    size: u64,
}

/// Sizes beyond that of any object, which still add to an offset without overflow.
const ONWARD: u64 = 1 << 61;
const ANYWHERE: u64 = ONWARD + 1;

impl Region {
    /// The bytes that `extent` means, counted from `address`.
    pub(crate) fn new(address: Address, extent: Extent) -> Region {
        match extent {
            Extent::Exact { offset, size } => {
                Region { address: Address { offset: address.offset + offset, ..address }, size }
            }
            Extent::Onward => Region { address, size: ONWARD },
            Extent::Anywhere => Region { address, size: ANYWHERE },
        }
    }

    /// How many bytes there are, if that is known.
    pub(crate) fn size(self) -> Option<u64> {
        (self.size < ONWARD).then_some(self.size)
    }

    /// The bytes, as offsets from the base.
    pub(crate) fn bytes(self) -> std::ops::Range<i64> {
        match self.size {
            ANYWHERE => i64::MIN..i64::MAX,
            size => self.address.offset..self.address.offset + size as i64,
        }
    }

    /// Whether all of `inner` is certainly among these bytes.
    pub(crate) fn covers(self, inner: Region) -> bool {
        let (outer_bytes, inner_bytes) = (self.bytes(), inner.bytes());
        self.address.base == inner.address.base
            && self.size().is_some()
            && outer_bytes.start <= inner_bytes.start
            && inner_bytes.end <= outer_bytes.end
    }
}

/// What an access touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// Bytes at a pointer.
    Region(Region),
    /// Whatever of this kind can be found at that time.
    Ambient(Ambient, Time),
}

impl MemorySsa {
    /// The object in which `region` lies.
    #[inline]
    pub(crate) fn object_of(&self, region: Region) -> &Object {
        &self.objects[self.addresses[region.address.base].object]
    }

    /// Whether the two places may have a byte in common. Values that both addresses mention
    /// must be the same at both accesses, which a loop between them could spoil.
    #[inline]
    pub(crate) fn may_overlap(&self, a: Place, b: Place) -> bool {
        match (a, b) {
            (Place::Region(a), Place::Region(b)) => self.regions_may_overlap(a, b),
            (Place::Region(region), Place::Ambient(ambient, time))
            | (Place::Ambient(ambient, time), Place::Region(region)) => {
                self.may_reach(ambient, time, region)
            }
            (Place::Ambient(..), Place::Ambient(..)) => true,
        }
    }

    fn regions_may_overlap(&self, a: Region, b: Region) -> bool {
        let (base_a, base_b) = (&self.addresses[a.address.base], &self.addresses[b.address.base]);
        if a.address.base == b.address.base {
            return a.bytes().start < b.bytes().end && b.bytes().start < a.bytes().end;
        }
        if base_a.root == base_b.root {
            // Different fields of any two elements of one array are apart.
            let stride = gcd(base_a.stride.into(), base_b.stride.into()).max(1) as u64;
            let distance = i128::from(b.address.offset - a.address.offset);
            let distance = distance.rem_euclid(stride.into()) as u64;
            return distance < a.size || stride - distance < b.size;
        }
        let (of_a, of_b) = (self.object_of(a), self.object_of(b));
        let may_be = |known: &Object, other: &Object| {
            known.is_exposed_at(other.born)
                && (!known.is_confined || known.is_captured())
                && !matches!(known.kind, ObjectKind::Constant(_))
        };
        match (of_a.kind.is_identified(), of_b.kind.is_identified()) {
            _ if base_a.object == base_b.object => true,
            (true, true) => false,
            (true, false) => may_be(of_a, of_b),
            (false, true) => may_be(of_b, of_a),
            (false, false) => true,
        }
    }

    fn may_reach(&self, ambient: Ambient, time: Time, region: Region) -> bool {
        let object = self.object_of(region);
        match (ambient, object.kind) {
            (_, ObjectKind::Constant(_)) => false,
            (Ambient::Everything | Ambient::Callbacks, _) => object.is_exposed_at(time),
            (Ambient::Buffers, _) => {
                // `initstate` takes no array that is smaller.
                object.size.is_none_or(|size| size >= 8)
                    && object.is_exposed_at(time)
                    && (!object.is_confined || object.is_captured())
            }
            (Ambient::Caller, kind) => !kind.is_on_stack() && object.is_exposed_at(time),
            (Ambient::Library, ObjectKind::Global(_)) => object.size.is_none(),
            (Ambient::Library, kind) => !kind.is_identified(),
            (Ambient::Errno, kind) => {
                let is_int =
                    region.size().is_none_or(|size| size == 4 && region.address.offset == 0);
                !kind.is_identified() && is_int
            }
        }
    }
}
