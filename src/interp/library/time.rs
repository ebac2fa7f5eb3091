//! The clocks of `time.h` and `sys/time.h`.

use std::time::{Duration, SystemTime};

use super::{EINVAL, Table};
use crate::interp::datum::Datum;
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::ir::Type;

pub(super) const FUNCTIONS: Table = &[
    ("time", |m, args| {
        let seconds = since_epoch().as_secs().into();
        // Old programs call it without a prototype, and without an argument.
        let target = if args.0.is_empty() { 0 } else { args.word(0)? };
        m.store_if_wanted(target, Datum::new(Type::I64, seconds)).map(|()| seconds)
    }),
    ("difftime", |_, args| Ok((args.wide(0)?.wrapping_sub(args.wide(1)?) as f64).to_bits().into())),
    ("clock", |m, _| Ok(m.library.started.elapsed().as_micros())),
    ("clock_gettime", |m, args| {
        let now = match args.int(0)? {
            // `CLOCK_REALTIME`, its coarse and alarm forms, and `CLOCK_TAI`.
            0 | 5 | 8 | 11 => since_epoch(),
            1..=9 => m.library.started.elapsed(),
            _ => return m.fail(EINVAL),
        };
        store_pair(m, args.word(1)?, now.as_secs(), now.subsec_nanos())
    }),
    ("gettimeofday", |m, args| {
        let now = since_epoch();
        // The time zone is Greenwich's, without summer time.
        m.store_if_wanted(args.word(1)?, Datum::new(Type::I64, 0))?;
        store_pair(m, args.word(0)?, now.as_secs(), now.subsec_micros())
    }),
];

fn since_epoch() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

fn store_pair(m: &mut Machine<'_>, address: u64, seconds: u64, fraction: u32) -> Result<u128> {
    let pair = u128::from(seconds) | u128::from(fraction) << 64;
    m.store_if_wanted(address, Datum::new(Type::I128, pair)).map(|()| 0)
}
