//! Variable-length arrays, and types that have a variable length inside an expression.
//!
//! The program traps unless each size is the one that plain arithmetic gives, so a wrong size is
//! a fault of the IR as lowered.

use super::Generator;
use super::scope::{CELL, Kind};

/// How many rows the array has.
const ROWS: i128 = 3;
/// How long a row is at most.
const LONGEST: i128 = 4;

impl Generator<'_> {
    /// Writes a block with an array of rows, and statements that may use one of its cells.
    pub(super) fn variable_length_block(&mut self) {
        let (length, grid, cell) = (self.fresh("n"), self.fresh("m"), self.fresh("m"));
        self.braces("", |this| {
            let (any, start) =
                (this.integer_at(CELL, 1), this.integer_at(CELL - LONGEST * ROWS, 0));
            this.line(format_args!("int {length} = (({any}) + {CELL}) % {LONGEST} + 1;"));
            this.line(format_args!("int {grid}[{ROWS}][{length}];"));
            let fill = format!("{grid}[k / {length}][k % {length}] = ({start}) + k;");
            this.line(format_args!("for (int k = 0; k < {ROWS} * {length}; k++) {fill}"));
            this.frame.steps += this.frame.repeats * (ROWS * LONGEST) as u64;
            for _ in 0..this.rng.u32(1..4) {
                let row = this.index(ROWS);
                let offset = this.offset_of_row(&grid, &length, &format!("({row})"));
                let wanted = format!("({row}) * {length}");
                this.line(format_args!("if ({offset} != {wanted}) __builtin_trap();"));
            }
            let row = this.index(ROWS);
            this.line(format_args!("int *{cell} = &{grid}[{row}][{length} - 1];"));
            this.add(&length, Kind::Counter(LONGEST));
            this.add(&cell, Kind::Pointer);
            this.statements();
        });
    }

    /// An expression for how many cells of `grid` lie before `row`.
    fn offset_of_row(&mut self, grid: &str, length: &str, row: &str) -> String {
        let (ty, start) = (format!("int (*)[{length}]"), format!("(void *) {grid}"));
        let rows = match self.rng.u32(..8) {
            0 => grid.to_owned(),
            1 => format!("({ty}) {{{start}}}"),
            2 => format!("({{ typedef int line[{length}]; (line *) {start}; }})"),
            3 => format!("(__typeof__(({ty}) {start})) {start}"),
            4 => format!("(spare, ({ty}) {start})"),
            5 => format!("(({}) ? {grid} : (__typeof__(&*{grid})) {start})", self.condition_at(0)),
            _ => format!("({ty}) {start}"),
        };
        let address = match self.rng.u32(..7) {
            0 => format!("{rows} + {row}"),
            1 => format!("{row} + {rows}"),
            2 => format!("{row}[{rows}]"),
            3 => format!("{rows} + {ROWS} - ({ROWS} - {row})"),
            4 => format!("({{ __auto_type moved = {rows}; moved += {row}; }})"),
            5 => return format!("(int) (sizeof *{rows} / sizeof(int)) * {row}"),
            _ => return format!("(({ty}) &{grid}[{row}] - {rows}) * {length}"),
        };
        format!("((char *) ({address}) - (char *) {grid}) / (int) sizeof(int)")
    }
}
