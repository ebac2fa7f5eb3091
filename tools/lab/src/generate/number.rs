//! Arithmetic whose result, like each of its parts, stays under a limit.

use minicopt_core::dialect::Feature;

use super::Generator;
use super::scope::{CELL, Kind, REAL};

/// `text`, ready to be an operand.
pub(super) fn grouped(text: String) -> String {
    if text.contains(' ') || text.starts_with(['-', '*']) { format!("({text})") } else { text }
}

fn binary(left: String, operator: &str, right: String) -> String {
    format!("{} {operator} {}", grouped(left), grouped(right))
}

impl Generator<'_> {
    /// A signed integer expression whose magnitude is at most `limit`.
    pub(super) fn integer(&mut self, limit: i128) -> String {
        let depth = self.choose(&[0, 1, 1, 2]);
        self.integer_at(limit, depth)
    }

    pub(super) fn integer_at(&mut self, limit: i128, depth: u32) -> String {
        if depth == 0 || limit < 4 {
            return self.leaf(limit);
        }
        let below = self.rng.u32(..depth);
        match self.rng.u32(..14) {
            0..=5 => {
                let share = limit / self.choose(&[2, 2, 4]);
                let (left, right) =
                    (self.widened(limit - share, depth - 1, limit), self.integer_at(share, below));
                binary(left, self.choose(&["+", "+", "-"]), right)
            }
            6 | 7 => {
                let factor = self.choose(&[3, 9, limit.isqrt()]).min(limit.isqrt());
                let share = if self.slips() { limit } else { limit / factor };
                let left = self.widened(share, depth - 1, limit);
                binary(left, "*", self.integer_at(factor, below))
            }
            8 => {
                let divisor = self.divisor(CELL);
                binary(self.integer_at(limit, depth - 1), "/", divisor)
            }
            9 => {
                let dividend = self.integer_at(self.greatest(), below);
                let divisor = self.divisor(limit.min(CELL));
                self.remainder(dividend, divisor)
            }
            10 if self.has(Feature::Conditional) => {
                let condition = grouped(self.condition_at(0));
                let (then, otherwise) = (self.integer_at(limit, below), self.leaf(limit));
                format!("{condition} ? {} : {}", grouped(then), grouped(otherwise))
            }
            11 if self.has(Feature::Casts) => {
                let mask = self.magnitude(limit.min(i32::MAX.into()));
                format!("(int) ({} & {mask}u)", grouped(self.bits(below)))
            }
            11 if self.has(Feature::BitwiseWords) => {
                let mask = self.magnitude(limit).to_string();
                binary(self.integer_at(self.greatest(), below), "and", mask)
            }
            12 if self.has(Feature::Casts) && limit > 2 * REAL => {
                format!("(int) {}", grouped(self.real(REAL, below)))
            }
            12 if self.has(Feature::FullC) => {
                let amount = self.rng.u32(..8).to_string();
                binary(self.integer_at(limit, below), ">>", amount)
            }
            _ => format!("-{}", grouped(self.integer_at(limit, depth - 1))),
        }
    }

    /// The left operand of an operation whose result may reach `result`, in a type that holds it.
    fn widened(&mut self, limit: i128, depth: u32, result: i128) -> String {
        let operand = self.integer_at(limit, depth);
        let needs_cast = self.has(Feature::Casts) && result > i32::MAX.into();
        if needs_cast { format!("(long) {}", grouped(operand)) } else { operand }
    }

    fn leaf(&mut self, limit: i128) -> String {
        if self.has_word("rand") && self.one_in(8) {
            let high = self.magnitude(limit);
            return format!("rand({}, {high})", self.choose(&[0, -high]));
        }
        match self.readable().filter(|_| !self.one_in(5) && limit > 0) {
            Some((place, bound)) if bound <= limit || self.slips() => place,
            Some((place, bound))
                if !self.one_in(if self.has(Feature::Remainder) { 2 } else { 8 }) =>
            {
                binary(place, "/", (bound / limit).saturating_add(1).min(bound).to_string())
            }
            Some((place, _)) => {
                let divisor = self.magnitude(limit).max(1).to_string();
                self.remainder(place, divisor)
            }
            None => self.literal(limit),
        }
    }

    /// A signed integer that can be read, and its bound.
    pub(super) fn readable(&mut self) -> Option<(String, i128)> {
        let variable = self.pick(|kind| !matches!(kind, Kind::Bool | Kind::Real | Kind::Bits))?;
        Some(match variable.kind {
            Kind::Int(bound) | Kind::Counter(bound) => (variable.name, bound),
            _ => (self.cell_in(variable), CELL),
        })
    }

    pub(super) fn literal(&mut self, limit: i128) -> String {
        let sign = if self.one_in(5) { -1 } else { 1 };
        (sign * self.magnitude(limit)).to_string()
    }

    /// A number from zero to `limit`, often a small one or one at an edge.
    pub(super) fn magnitude(&mut self, limit: i128) -> i128 {
        let power = 1 << self.rng.u32(..=limit.max(1).ilog2());
        let number = match self.rng.u32(..10) {
            0 => limit - self.rng.i128(0..=1),
            1 | 2 => power + self.rng.i128(-1..=1),
            3 => self.rng.i128(0..=limit),
            _ => self.rng.i128(0..12),
        };
        number.clamp(0, limit)
    }

    /// An expression that is not zero, and whose magnitude is at most `limit`.
    fn divisor(&mut self, limit: i128) -> String {
        if self.slips() {
            return self.leaf(limit);
        }
        match self.pick(|kind| matches!(kind, Kind::Counter(end) if end < limit)) {
            Some(counter) if self.rng.bool() => format!("{} + 1", counter.name),
            _ => (self.choose(&[1, 1, 1, -1]) * self.magnitude(limit).max(1)).to_string(),
        }
    }

    pub(super) fn remainder(&self, dividend: String, divisor: String) -> String {
        if self.has(Feature::Remainder) {
            return binary(dividend, "%", divisor);
        }
        if self.has_word("mod") {
            return binary(dividend, "mod", divisor);
        }
        let (dividend, divisor) = (grouped(dividend), grouped(divisor));
        format!("{dividend} - {dividend} / {divisor} * {divisor}")
    }

    /// A float expression whose magnitude is at most `limit`, but for rounding.
    pub(super) fn real(&mut self, limit: i128, depth: u32) -> String {
        if depth == 0 || limit < 4 {
            return match self.pick(|kind| kind == Kind::Real) {
                Some(variable) if limit >= REAL => variable.name,
                Some(variable) if !self.one_in(3) => {
                    format!("{} / {}.5", variable.name, REAL / limit + 1)
                }
                _ if self.rng.bool() => binary(self.leaf(limit), "*", "0.75".to_owned()),
                _ => format!("{}.{}", self.magnitude(limit - 1), self.choose(&[0, 1, 5, 25])),
            };
        }
        let (operator, share) = self.choose(&[("+", limit / 2), ("-", limit / 2), ("*", 0)]);
        let share = share.max(limit.isqrt());
        binary(self.real(share, depth - 1), operator, self.real(share, depth - 1))
    }

    /// An expression of an unsigned type that is not promoted, so that it wraps around.
    pub(super) fn bits(&mut self, depth: u32) -> String {
        let wide = self.choose(&["unsigned", "unsigned long"]);
        if depth == 0 {
            return match self.pick(|kind| kind == Kind::Bits) {
                Some(variable) if self.one_in(3) => format!("{} + 0u", variable.name),
                Some(variable) if self.rng.bool() => format!("({wide}) {}", variable.name),
                _ if self.rng.bool() => format!("({wide}) {}", grouped(self.leaf(self.greatest()))),
                _ => {
                    let limit = self.choose(&[u32::MAX.into(), u64::MAX.into()]);
                    format!("{}u", self.magnitude(limit))
                }
            };
        }
        let (left, is_full_c) = (self.bits(depth - 1), self.has(Feature::FullC));
        match self.rng.u32(..10) {
            0 => format!("~{}", grouped(left)),
            1 => {
                let divisor = format!("{}u", self.magnitude(u32::MAX.into()).max(1));
                binary(left, self.choose(&["/", "%"]), divisor)
            }
            2 | 3 if is_full_c => {
                let amount = match self.rng.bool() {
                    true => self.rng.u32(..32).to_string(),
                    false => binary(self.bits(0), "&", "31".to_owned()),
                };
                binary(left, self.choose(&["<<", ">>"]), amount)
            }
            4 | 5 if is_full_c => binary(left, self.choose(&["|", "^"]), self.bits(depth - 1)),
            _ => binary(left, self.choose(&["+", "-", "*", "&"]), self.bits(depth - 1)),
        }
    }
}
