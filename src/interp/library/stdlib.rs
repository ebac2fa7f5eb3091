//! `stdlib.h`, with `locale.h` and what `assert.h` and `errno.h` call.

use super::ctype::is_space;
use super::number::{self, Parsed};
use super::random::AdditiveGenerator;
use super::{Args, EINVAL, ENOMEM, ERANGE, FAILED, Table};
use crate::interp::datum::Datum;
use crate::interp::fault::{FaultKind, Result, Stop, out_of_memory};
use crate::interp::machine::Machine;
use crate::ir::Type;
use crate::limits;

/// No system grants a request this large, so the program is ready for a null pointer.
const HOPELESS: u64 = 1 << 40;

/// The categories of `setlocale`.
const LOCALE_CATEGORIES: i32 = 13;
/// The most bytes of a failed assertion's text that are shown.
const LONGEST_CONDITION: u64 = 1 << 16;
/// C promises 32.
const MOST_EXIT_HANDLERS: usize = 1 << 16;

pub(super) const FUNCTIONS: Table = &[
    ("malloc", |m, args| m.reallocate(0, args.word(0)?).map(u128::from)),
    ("calloc", |m, args| {
        let size = args.word(0)?.saturating_mul(args.word(1)?);
        let block = m.reallocate(0, size)?;
        m.memory.fill(block, Datum::new(Type::I8, 0), if block == 0 { 0 } else { size })?;
        Ok(block.into())
    }),
    ("realloc", |m, args| m.reallocate(args.word(0)?, args.word(1)?).map(u128::from)),
    ("aligned_alloc", |m, args| m.new_block(args.word(1)?, args.word(0)?).map(u128::from)),
    ("posix_memalign", |m, args| {
        if args.word(1)? < 8 || !args.word(1)?.is_power_of_two() {
            return Ok(EINVAL as u128);
        }
        match m.new_block(args.word(2)?, args.word(1)?)? {
            0 => Ok(ENOMEM as u128),
            block => Ok(m.memory.store(args.word(0)?, Datum::pointer(block)).map(|()| 0)?),
        }
    }),
    ("free", |m, args| match args.word(0)? {
        0 => Ok(0),
        block => m.memory.free(block, m.pc).map(|()| 0),
    }),
    ("exit", |_, args| Err(Stop::Exit(args.int(0)? as u8).into())),
    ("_Exit _exit quick_exit", |_, args| Err(Stop::QuickExit(args.int(0)? as u8).into())),
    ("abort", |_, _| Err(FaultKind::Aborted.stop("the program called `abort`"))),
    ("atexit", |m, args| {
        if m.library.exit_handlers.len() >= MOST_EXIT_HANDLERS {
            return Ok(FAILED);
        }
        m.library.exit_handlers.push(args.word(0)?);
        Ok(0)
    }),
    ("__assert_fail", |m, args| {
        let condition =
            String::from_utf8_lossy(m.memory.until(args.word(0)?, 0, LONGEST_CONDITION)?);
        Err(FaultKind::AssertionFailed.stop(format!("assertion failed: `{condition}`")))
    }),
    ("__errno_location", |m, _| m.errno_address().map(u128::from)),
    ("getenv", |m, args| variable(m, m.text(args, 0)?).map(u128::from)),
    ("setlocale", |m, args| {
        if !(0..LOCALE_CATEGORIES).contains(&args.int(0)?) {
            return m.set_errno(EINVAL).map(|()| 0);
        }
        let name = if args.word(1)? == 0 { &[] } else { m.text(args, 1)? };
        if matches!(name, b"" | b"C" | b"POSIX") { m.static_string("C") } else { Ok(0) }
    }),
    ("localeconv", |m, _| {
        let conventions = m.static_object("localeconv", |m| {
            // Ten strings, of which only the decimal point is set, and then `CHAR_MAX` for "unknown".
            let (point, empty) = (m.static_string(".")? as u64, m.static_string("")? as u64);
            let strings = [point].into_iter().chain([empty; 9]).flat_map(u64::to_le_bytes);
            Ok(strings.chain([i8::MAX as u8; 16]).collect())
        });
        conventions.map(u128::from)
    }),
    ("abs", |_, args| magnitude(args.int(0)?.into(), Type::I32)),
    ("labs llabs imaxabs", |_, args| magnitude(args.wide(0)?, Type::I64)),
    ("div", |m, args| divide(m, args, Type::I32)),
    ("ldiv lldiv", |m, args| divide(m, args, Type::I64)),
    ("atoi atol atoll", |m, args| parse(m, args, 0, |text| number::integer(text, 10, true))),
    ("atof", |m, args| parse(m, args, 0, |text| number::float(text, Type::F64))),
    ("strtol strtoll strtoimax", |m, args| parse_integer(m, args, true)),
    ("strtoul strtoull strtoumax", |m, args| parse_integer(m, args, false)),
    ("strtof", |m, args| parse(m, args, args.word(1)?, |text| number::float(text, Type::F32))),
    ("strtod", |m, args| parse(m, args, args.word(1)?, |text| number::float(text, Type::F64))),
    ("strtold", |m, args| parse(m, args, args.word(1)?, |text| number::float(text, Type::F80))),
    ("rand random", |m, _| Ok(m.library.rand.next().into())),
    ("srand srandom", |m, args| {
        m.library.rand = AdditiveGenerator::new(args.int(0)?);
        Ok(0)
    }),
    ("qsort", sort),
    ("bsearch", search),
];

impl Machine<'_> {
    /// An unassigned block, or null.
    fn new_block(&mut self, size: u64, align: u64) -> Result<u64> {
        if size >= HOPELESS || align > limits::ALIGNMENT.into() {
            return self.set_errno(ENOMEM).map(|()| 0);
        }
        self.memory.allocate_block(size, align.next_power_of_two() as u32, self.pc)
    }

    /// `realloc`. The block always moves, so that a use of the old one is caught.
    pub(super) fn reallocate(&mut self, old: u64, size: u64) -> Result<u64> {
        if old == 0 {
            return self.new_block(size, 16);
        }
        self.memory.block_size(old)?;
        match size {
            0 => self.memory.free(old, self.pc).map(|()| 0),
            HOPELESS.. => self.set_errno(ENOMEM).map(|()| 0),
            _ => self.memory.move_block(old, size, self.pc),
        }
    }

    /// A pointer or size in memory, which must be assigned.
    pub(in crate::interp) fn load_word(&self, address: u64) -> Result<u64> {
        self.memory.read(address, 8)?;
        Ok(self.memory.load(address, Type::I64)?.bits as u64)
    }

    fn order(&mut self, comparison: u64, a: u64, b: u64) -> Result<i32> {
        let result = self.call_back(comparison, &[a, b].map(Datum::pointer), Type::I32)?;
        let unassigned = || FaultKind::Unassigned.stop("the comparison gives an unassigned value");
        result.assigned().map(|order| order as i32).ok_or_else(unassigned)
    }
}

/// The address of the value that `environ` has for `name`, or null.
fn variable(m: &Machine<'_>, name: &[u8]) -> Result<u64> {
    let mut place = m.load_word(m.library.environment)?;
    while place != 0
        && !name.is_empty()
        && let entry @ 1.. = m.load_word(place)?
    {
        if m.memory.string(entry)?.strip_prefix(name).is_some_and(|rest| rest.starts_with(b"=")) {
            return Ok(entry + name.len() as u64 + 1);
        }
        place += 8;
    }
    Ok(0)
}

fn magnitude(number: i128, ty: Type) -> Result<u128> {
    if number == ty.signed_min() {
        let message = format!("signed overflow: -({number}) does not fit in {} bits", ty.bits());
        return Err(FaultKind::Overflow.stop(message));
    }
    Ok(number.unsigned_abs())
}

/// The first argument points to room for the quotient and the remainder.
fn divide(m: &mut Machine<'_>, args: Args<'_>, ty: Type) -> Result<u128> {
    let (result, a, b) = (args.word(0)?, args.wide(1)?, args.wide(2)?);
    let quotient =
        a.checked_div(b).ok_or_else(|| FaultKind::DivisionByZero.stop("division by zero"))?;
    if quotient > ty.signed_max() {
        return Err(FaultKind::Overflow.stop("signed overflow: the quotient does not fit"));
    }
    m.memory.store(result, Datum::new(ty, quotient as u128))?;
    m.memory.store(result + ty.bytes(), Datum::new(ty, (a % b) as u128))?;
    Ok(0)
}

fn parse_integer(m: &mut Machine<'_>, args: Args<'_>, is_signed: bool) -> Result<u128> {
    match args.int(2)? {
        radix @ (0 | 2..=36) => {
            parse(m, args, args.word(1)?, |text| number::integer(text, radix as u32, is_signed))
        }
        _ => m.set_errno(EINVAL).map(|()| 0),
    }
}

/// Reads a number from the first argument, and stores its end at `end` unless that is null.
fn parse(
    m: &mut Machine<'_>,
    args: Args<'_>,
    end: u64,
    read: impl Fn(&[u8]) -> Parsed,
) -> Result<u128> {
    let start = args.word(0)?;
    let text = m.memory.peek(start);
    let parsed = read(text);
    let space = text.iter().take_while(|&&byte| is_space(byte)).count();
    m.memory.inspect(start, parsed.length.max(space) as u64 + 1)?;
    m.store_if_wanted(end, Datum::pointer(start + parsed.length as u64))?;
    if parsed.is_out_of_range {
        m.set_errno(ERANGE)?;
    }
    Ok(parsed.bits)
}

/// A stable merge sort of the elements' numbers, which any comparison brings to an end.
fn sort(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let (base, count, size, comparison) =
        (args.word(0)?, args.word(1)?, args.word(2)?, args.word(3)?);
    let total = count.saturating_mul(size);
    m.memory.check_writable(base, total)?;
    // A number for each element, and the merge's copy of half of them.
    let scratch = count.min(total) * 6;
    if !m.memory.headroom.claim(scratch) {
        return Err(out_of_memory(scratch));
    }
    let element = |number: u32| base + u64::from(number) * size;
    let mut order: Vec<u32> = (0..count.min(total) as u32).collect();
    merge_sort(&mut order, &mut |a, b| Ok(m.order(comparison, element(a), element(b))? <= 0))?;
    let sorted = m.memory.allocate_block(total, 1, m.pc)?;
    for (place, &number) in (0..).zip(&order) {
        m.memory.copy(sorted + place * size, element(number), size)?;
    }
    m.memory.copy(base, sorted, total)?;
    m.memory.free(sorted, m.pc).map(|()| 0)
}

fn merge_sort(
    items: &mut [u32],
    are_in_order: &mut dyn FnMut(u32, u32) -> Result<bool>,
) -> Result<()> {
    if items.len() < 2 {
        return Ok(());
    }
    let (left, right) = items.split_at_mut(items.len() / 2);
    merge_sort(left, are_in_order)?;
    merge_sort(right, are_in_order)?;
    let (left, mut next_right) = (left.to_vec(), left.len());
    let mut place = 0;
    for item in left {
        while next_right < items.len() && !are_in_order(item, items[next_right])? {
            items[place] = items[next_right];
            (place, next_right) = (place + 1, next_right + 1);
        }
        items[place] = item;
        place += 1;
    }
    Ok(())
}

fn search(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let (mut low, mut high) = (0, args.word(2)?);
    while low < high {
        let middle = low.midpoint(high);
        let element = args.word(1)?.wrapping_add(middle.wrapping_mul(args.word(3)?));
        match m.order(args.word(4)?, args.word(0)?, element)? {
            0 => return Ok(element.into()),
            ..0 => high = middle,
            _ => low = middle + 1,
        }
    }
    Ok(0)
}
