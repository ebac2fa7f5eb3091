//! Writes globals and their first contents.

use super::Writer;
use crate::ir::text::literal::{constant_text, write_string};
use crate::ir::{Global, GlobalFlags, GlobalId, Initializer, Relocation, Symbol, Type};

/// From this many zeros on, only their number is written.
const LONG_GAP: usize = 256;

/// One part of an initialiser.
enum Item<'a> {
    Bytes(&'a [u8]),
    Zeros(u64),
    Address(&'a Relocation),
}

impl Writer<'_> {
    pub(super) fn global(&mut self, id: GlobalId) {
        let global = &self.decls.globals[id];
        self.out.push_str("global ");
        self.symbol(Symbol::Global(id));
        self.out.push(' ');
        self.layout(global.size, global.align, global.element_size);
        self.linkage(global.linkage);
        self.flags(global.flags);
        if let Some(init) = &global.init {
            self.out.push_str(" = ");
            self.contents(global, init);
        }
        self.out.push('\n');
    }

    pub(super) fn contents(&mut self, global: &Global, init: &Initializer) {
        let unit = unit(global);
        let items = items(init, unit);
        if items.is_empty() {
            self.out.push_str("zero");
        }
        self.separated(items, |writer, item| writer.item(item, unit));
    }

    fn item(&mut self, item: Item<'_>, unit: usize) {
        match item {
            Item::Zeros(count) => self.plain(format_args!("zero {count}")),
            Item::Address(relocation) => {
                self.symbol(relocation.target);
                if relocation.addend != 0 {
                    self.plain(format_args!(" + {}", relocation.addend));
                }
            }
            Item::Bytes(bytes) if unit == 1 => write_string(&mut self.out, bytes),
            Item::Bytes(bytes) => self.numbers(bytes, unit),
        }
    }

    /// Writes `bytes` as integers of `unit` bytes; the last is filled up with zeros.
    fn numbers(&mut self, bytes: &[u8], unit: usize) {
        let ty = Type::Int(unit as u8 * 8);
        let (open, close) = if bytes.len() > unit { ("[", "]") } else { ("", "") };
        self.plain(format_args!("{ty} {open}"));
        self.separated(bytes.chunks(unit), |writer, chunk| {
            let bits = chunk.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
            writer.out.push_str(&constant_text(ty, bits));
        });
        self.out.push_str(close);
    }
}

/// The width of the integers that show `global` best. Its size and the place of each address
/// in it are multiples of that.
fn unit(global: &Global) -> usize {
    if global.element_size == 1 || global.flags.contains(GlobalFlags::STRING) {
        return 1;
    }
    let offsets = global.init.iter().flat_map(|init| &init.relocations).map(|it| it.offset);
    let widest = if global.element_size == 0 && global.size == 16 { 16 } else { 8 };
    let sizes = [global.size, global.element_size, global.align.into(), widest];
    let around_addresses = offsets.map(|offset| offset | 8);
    1 << around_addresses.chain(sizes).fold(0, |all, size| all | size).trailing_zeros()
}

/// Cuts an initialiser at its addresses and its long gaps. The text does not show how many zeros
/// are stored.
fn items(init: &Initializer, unit: usize) -> Vec<Item<'_>> {
    let (mut items, mut at) = (Vec::new(), 0);
    for relocation in init.relocations.iter().map(Some).chain([None]) {
        let end = relocation.map_or(u64::MAX, |it| it.offset);
        let stored = &init.bytes[..init.bytes.len().min(end as usize)];
        while let Some(rest) = stored.get(at as usize..)
            && let Some(first) = rest.iter().position(|&byte| byte != 0)
        {
            let gap = if first < LONG_GAP { 0 } else { first - first % unit };
            let bytes = up_to_gap(&rest[gap..]);
            items.extend((gap > 0).then_some(Item::Zeros(gap as u64)));
            items.push(Item::Bytes(bytes));
            at += (gap + bytes.len().next_multiple_of(unit)) as u64;
        }
        if let Some(relocation) = relocation {
            items.extend((at < end).then(|| Item::Zeros(end - at)));
            items.push(Item::Address(relocation));
            at = end.saturating_add(8);
        }
    }
    items
}

/// `bytes` without the zeros at their end, and without all from their first long gap on.
fn up_to_gap(bytes: &[u8]) -> &[u8] {
    let mut end = 0;
    while let Some(zeros) = bytes[end..].iter().take(LONG_GAP).position(|&byte| byte != 0) {
        end += zeros + 1;
    }
    &bytes[..end]
}
