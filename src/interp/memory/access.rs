//! Reads and writes of memory, each checked against its object.

use std::ops::Range;

use super::{Memory, Object, entry, refill};
use crate::interp::datum::Datum;
use crate::ir::Type;

/// What an access wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::interp) enum Purpose {
    Read,
    Write,
    /// The library depends on a byte, which is there but unassigned.
    Inspect,
}

/// An access that failed. The object table still says why.
#[derive(Clone, Copy, Debug)]
pub(in crate::interp) struct BadAccess {
    pub address: u64,
    pub size: u64,
    pub purpose: Purpose,
}

type Access<T> = std::result::Result<T, BadAccess>;

impl Object {
    /// The bytes that an access would touch, were the object large enough.
    #[inline(always)]
    fn range(&self, address: u64, size: usize) -> Option<Range<usize>> {
        let start = address.wrapping_sub(self.address) as usize;
        Some(start..start.checked_add(size)?)
    }

    fn mark_assigned(&mut self, range: Range<usize>) {
        if range.len() == self.bytes.len() {
            self.assigned.clear();
        } else if let Some(assigned) = self.assigned.get_mut(range) {
            assigned.fill(0xff);
        }
    }

    /// The mask, which is made if there is none.
    pub(super) fn mask(&mut self) -> &mut [u8] {
        self.assigned.resize(self.bytes.len(), 0xff);
        &mut self.assigned
    }

    fn first_unassigned(&self, range: Range<usize>) -> Option<usize> {
        self.assigned.get(range)?.iter().position(|&mask| mask != 0xff)
    }
}

impl Memory {
    /// `N` bytes, and their bits that are assigned unless all are.
    #[inline(always)]
    pub fn load_bytes<const N: usize>(&self, address: u64) -> Option<(&[u8; N], Option<&[u8; N]>)> {
        let object = self.objects.get(entry(address))?;
        let range = object.range(address, N)?;
        let bytes = object.bytes.get(range.clone())?.first_chunk()?;
        Some((bytes, object.assigned.get(range).and_then(<[u8]>::first_chunk)))
    }

    /// Stores `N` bytes, all assigned.
    #[inline(always)]
    pub fn store_bytes<const N: usize>(&mut self, address: u64, bytes: [u8; N]) -> Option<()> {
        let object = self.objects.get_mut(entry(address)).filter(|it| !it.is_constant)?;
        let range = object.range(address, N)?;
        *object.bytes.get_mut(range.clone())?.first_chunk_mut()? = bytes;
        if let Some(assigned) = object.assigned.get_mut(range).and_then(<[u8]>::first_chunk_mut) {
            *assigned = [0xff; N];
        }
        Some(())
    }

    /// The entry and the range of its bytes that an access touches.
    #[inline]
    fn locate(&self, address: u64, size: u64, purpose: Purpose) -> Access<(usize, Range<usize>)> {
        if size == 0 {
            return Ok((0, 0..0));
        }
        let allows = |object: &&Object| !(object.is_constant && purpose == Purpose::Write);
        let found = self.object(address).filter(allows).and_then(|object| {
            let range = object.range(address, size as usize)?;
            (range.end <= object.bytes.len()).then_some((entry(address), range))
        });
        found.ok_or(BadAccess { address, size, purpose })
    }

    pub fn load(&self, address: u64, ty: Type) -> Access<Datum> {
        let (entry, range) = self.locate(address, ty.bytes(), Purpose::Read)?;
        let object = &self.objects[entry];
        let number = |bytes: &[u8]| bytes.iter().rfold(0, |sum, &byte| sum << 8 | u128::from(byte));
        let assigned = object.assigned.get(range.clone()).map_or(u128::MAX, number);
        Ok(Datum { ty, bits: number(&object.bytes[range]), unassigned: !assigned & ty.mask() })
    }

    pub fn store(&mut self, address: u64, datum: Datum) -> Access<()> {
        let size = datum.ty.bytes() as usize;
        self.write(address, &datum.bits.to_le_bytes()[..size])?;
        if datum.unassigned != 0 {
            let (entry, range) = self.locate(address, size as u64, Purpose::Write)?;
            let assigned = (!datum.unassigned).to_le_bytes();
            self.objects[entry].mask()[range].copy_from_slice(&assigned[..size]);
        }
        Ok(())
    }

    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Access<()> {
        let (entry, range) = self.locate(address, bytes.len() as u64, Purpose::Write)?;
        self.objects[entry].bytes[range.clone()].copy_from_slice(bytes);
        self.objects[entry].mark_assigned(range);
        Ok(())
    }

    /// Checks that `size` bytes may be written.
    pub fn check_writable(&self, address: u64, size: u64) -> Access<()> {
        self.locate(address, size, Purpose::Write).map(drop)
    }

    /// Writes `text` and a terminator.
    pub fn write_string(&mut self, address: u64, text: &[u8]) -> Access<()> {
        self.terminate(address, text.len() as u64)?;
        self.write(address, text)
    }

    /// Copies `length` bytes, and puts a terminator after them.
    pub fn copy_string(&mut self, dest: u64, source: u64, length: u64) -> Access<()> {
        self.check_writable(dest, length + 1)?;
        self.copy(dest, source, length)?;
        self.terminate(dest, length)
    }

    fn terminate(&mut self, address: u64, length: u64) -> Access<()> {
        self.check_writable(address, length + 1)?;
        self.write(address + length, &[0])
    }

    /// Sets `size` bytes to `byte`, an `i8`.
    pub fn fill(&mut self, address: u64, byte: Datum, size: u64) -> Access<()> {
        let (entry, range) = self.locate(address, size, Purpose::Write)?;
        let object = &mut self.objects[entry];
        if range.len() == object.bytes.len() {
            refill(&mut object.bytes, range.len(), byte.bits as u8);
        } else {
            object.bytes[range.clone()].fill(byte.bits as u8);
        }
        match byte.unassigned {
            0 => object.mark_assigned(range),
            unassigned => object.mask()[range].fill(!unassigned as u8),
        }
        Ok(())
    }

    /// Copies bytes, assigned or not. The ranges may overlap.
    pub fn copy(&mut self, dest: u64, source: u64, size: u64) -> Access<()> {
        let (from, read) = self.locate(source, size, Purpose::Read)?;
        let (to, written) = self.locate(dest, size, Purpose::Write)?;
        let Ok([from, to]) = self.objects.get_disjoint_mut([from, to]) else {
            let object = &mut self.objects[to];
            object.bytes.copy_within(read.clone(), written.start);
            if !object.assigned.is_empty() {
                object.assigned.copy_within(read, written.start);
            }
            return Ok(());
        };
        to.bytes[written.clone()].copy_from_slice(&from.bytes[read.clone()]);
        match from.first_unassigned(read.clone()) {
            None => to.mark_assigned(written),
            Some(_) => to.mask()[written].copy_from_slice(&from.assigned[read]),
        }
        Ok(())
    }

    /// Bytes that must all be there and assigned.
    pub fn read(&self, address: u64, size: u64) -> Access<&[u8]> {
        let (entry, range) = self.locate(address, size, Purpose::Read)?;
        match self.objects[entry].first_unassigned(range.clone()) {
            None => Ok(&self.objects[entry].bytes[range]),
            Some(at) => {
                Err(BadAccess { address: address + at as u64, size: 1, purpose: Purpose::Inspect })
            }
        }
    }

    /// The bytes from `address` to the end of its object, assigned or not. A caller that scans
    /// them must then [`read`](Memory::read) all that it has depended on.
    pub fn peek(&self, address: u64) -> &[u8] {
        let rest = |it: &'_ Object| address.wrapping_sub(it.address) as usize..;
        self.object(address).and_then(|object| object.bytes.get(rest(object))).unwrap_or_default()
    }

    /// Checks that a scan may depend on `count` bytes, and blames the first that it may not.
    pub fn inspect(&self, address: u64, count: u64) -> Access<()> {
        let present = count.min(self.peek(address).len() as u64);
        self.read(address, present)?;
        self.read(address.wrapping_add(present), (count - present).min(1)).map(drop)
    }

    /// The bytes before the first `stop`, or the first `most` if they have none.
    pub fn until(&self, address: u64, stop: u8, most: u64) -> Access<&[u8]> {
        let rest = self.peek(address);
        let rest = &rest[..rest.len().min(most as usize)];
        let length = memchr::memchr(stop, rest).unwrap_or(rest.len());
        self.inspect(address, most.min(length as u64 + 1))?;
        Ok(&rest[..length])
    }

    /// A C string, without its terminator.
    pub fn string(&self, address: u64) -> Access<&[u8]> {
        self.until(address, 0, u64::MAX)
    }
}
