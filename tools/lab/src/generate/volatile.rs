//! Volatile structs, unions and arrays.
//!
//! A program counts the bytes of volatile globals that C says it reads and writes, and prints the
//! two sums last. Each access and its count share a line, so that the reducer keeps both or neither.

use super::Generator;
use super::number::grouped;
use super::scope::{CELL, Kind};

/// The comment by which a program says that it prints those sums.
pub const COUNTS_ACCESSES: &str =
    "// The last two lines count the volatile bytes read and written.";

/// A `holder` is volatile only in part, and a `block` is too large to copy without a loop.
const DECLARATIONS: &str = "static unsigned long bytes_read, bytes_written;
static void count(int read, int written) { bytes_read += read; bytes_written += written; }
static int first(volatile struct record r) { return r.a; }
volatile struct record device;
static volatile struct record bank[2] = {{1, 2, 3, {4, 5}}};
static volatile struct record *port = &bank[1];
static struct holder { int a; volatile int b; char pad; } holder;
static volatile struct block { int a, row[40], b; } block;
static volatile union word { struct { unsigned a : 5, b : 9; }; unsigned short whole; } word;";

/// The size of a `struct record`.
const RECORD: &str = "sizeof device";

impl Generator<'_> {
    pub(super) fn declare_volatile_globals(&mut self) {
        DECLARATIONS.lines().chain([COUNTS_ACCESSES]).for_each(|line| self.line(line));
    }

    pub(super) fn show_volatile_counts(&mut self) {
        self.line("show(bytes_read); show(bytes_written);");
    }

    /// Writes a statement that accesses something volatile.
    pub(super) fn access_volatile(&mut self) -> Option<()> {
        let (device, other, cell) = (self.device(), self.device(), self.integer_at(CELL, 1));
        let member = self.choose(&["a", "b", "row[1]"]);
        let (text, read, written) = match self.rng.u32(..16) {
            0 => (format!("{device} = {};", self.record()?), "0", RECORD),
            1 => (format!("{} = {device};", self.record()?), RECORD, "0"),
            2 => (format!("{device} = {other};"), RECORD, RECORD),
            3 => (format!("{} = {device} = {};", self.record()?, self.record()?), "0", RECORD),
            4 => (format!("{device} = (struct record) {{.{member} = {cell}}};"), "0", RECORD),
            5 => (format!("{}{device};", self.choose(&["", "(void) ", "spare, "])), RECORD, "0"),
            6 => (format!("show(first({device}));"), RECORD, "0"),
            7 => {
                let condition = grouped(self.condition_at(0));
                (format!("show(({condition} ? {device} : {other}).{member});"), RECORD, "0")
            }
            8 => (format!("show(({{ {device}; }}).{member});"), RECORD, "0"),
            9 => (format!("{device}.{member} = {cell};"), "0", "sizeof(int)"),
            10 => {
                let name = self.fresh("m");
                self.add(&name, Kind::Record);
                (format!("struct record {name} = {device};"), RECORD, "0")
            }
            11 => {
                let copies = format!("volatile struct record own = {device}; own.a = {cell};");
                (format!("{{ {copies} {other} = own; }}"), RECORD, RECORD)
            }
            _ => {
                let (ty, name, size) = self.choose(&[
                    ("struct holder", "holder", "sizeof holder"),
                    ("struct block", "block", "sizeof block"),
                    ("union word", "word", "sizeof word"),
                ]);
                let qualifier = self.choose(&["", "volatile "]);
                let update = format!("show(own.a); own.a = own.b; own.b = {cell};");
                (format!("{{ {qualifier}{ty} own = {name}; {update} {name} = own; }}"), size, size)
            }
        };
        self.line(format_args!("{text} count({read}, {written});"));
        Some(())
    }

    /// A volatile `struct record`.
    fn device(&mut self) -> String {
        match self.rng.u32(..3) {
            0 => "device".to_owned(),
            1 => "(*port)".to_owned(),
            _ => format!("bank[{}]", self.index(2)),
        }
    }

    fn record(&mut self) -> Option<String> {
        self.pick(|kind| kind == Kind::Record).map(|record| record.name)
    }
}
