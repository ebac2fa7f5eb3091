//! Floats as `printf` writes them. The decimal digits are exact, from long multiplication.

use crate::ir::Type;

const LIMB: u64 = 1_000_000_000;

/// A finite float without its sign: `significand * 2^exponent`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binary {
    pub significand: u64,
    pub exponent: i32,
}

impl Binary {
    /// The magnitude of an `f64` or `f80`, or else `inf` or `nan`.
    pub fn of(ty: Type, bits: u128) -> Result<Binary, &'static str> {
        let (fraction_bits, stored_bits, bias) =
            if ty == Type::F64 { (52, 52, 1023) } else { (63, 64, 16383) };
        let fraction = (bits & ((1 << fraction_bits) - 1)) as u64;
        match (bits >> stored_bits) as i32 & (2 * bias + 1) {
            biased if biased == 2 * bias + 1 => Err(if fraction == 0 { "inf" } else { "nan" }),
            biased => Ok(Binary {
                significand: fraction | u64::from(biased != 0) << fraction_bits,
                exponent: biased.max(1) - bias - fraction_bits,
            }),
        }
    }
}

/// The number `0.digits * 10^point`, without zeros at either end of `digits`.
struct Decimal {
    digits: Vec<u8>,
    point: i64,
}

impl Decimal {
    fn of(Binary { significand, exponent }: Binary) -> Decimal {
        if significand == 0 {
            return Decimal { digits: Vec::new(), point: 1 };
        }
        let zeros = significand.trailing_zeros();
        let (odd, exponent) = (significand >> zeros, exponent + zeros as i32);
        let mut limbs = vec![odd % LIMB, odd / LIMB % LIMB, odd / LIMB / LIMB];
        // A negative power of two is a power of five with the point moved.
        let (base, mut left) = (if exponent < 0 { 5u64 } else { 2 }, exponent.unsigned_abs());
        while left > 0 {
            let (factor, mut carry) = (base.pow(left.min(12)), 0);
            for limb in &mut limbs {
                let product = *limb * factor + carry;
                (*limb, carry) = (product % LIMB, product / LIMB);
            }
            limbs.extend((carry > 0).then_some(carry));
            left -= left.min(12);
        }
        let places =
            |&limb: &u64| (0..9).rev().map(move |at| b'0' + (limb / 10u64.pow(at) % 10) as u8);
        let digits: Vec<_> =
            limbs.iter().rev().flat_map(places).skip_while(|&it| it == b'0').collect();
        let mut decimal =
            Decimal { point: digits.len() as i64 + i64::from(exponent.min(0)), digits };
        decimal.trim(b'0');
        decimal
    }

    fn trim(&mut self, digit: u8) {
        while self.digits.pop_if(|last| *last == digit).is_some() {}
    }

    /// Keeps `count` digits, rounding half to even.
    fn round(&mut self, count: i64) {
        let Ok(count) = usize::try_from(count) else { return self.digits.clear() };
        let Some(&dropped) = self.digits.get(count) else { return };
        let is_odd = count > 0 && self.digits[count - 1] % 2 == 1;
        let goes_up =
            dropped > b'5' || dropped == b'5' && (self.digits.len() > count + 1 || is_odd);
        self.digits.truncate(count);
        self.trim(if goes_up { b'9' } else { b'0' });
        match self.digits.last_mut() {
            Some(last) => *last += u8::from(goes_up),
            None if goes_up => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            None => {}
        }
    }

    /// The digits with the point after the first `whole`, and `decimals` more.
    fn lay_out(&self, whole: i64, decimals: i64, keeps_point: bool) -> Vec<u8> {
        let digit = |at: i64| {
            usize::try_from(at).ok().and_then(|at| self.digits.get(at)).map_or(b'0', |&it| it)
        };
        let mut text: Vec<_> = (whole.min(1) - 1..whole).map(digit).collect();
        text.extend((decimals > 0 || keeps_point).then_some(b'.'));
        text.extend((whole..whole + decimals).map(digit));
        text
    }

    fn scientific(&self, decimals: i64, keeps_point: bool) -> Vec<u8> {
        let mut text = self.lay_out(1, decimals, keeps_point);
        text.extend(format!("e{:+03}", self.point - 1).bytes());
        text
    }
}

/// The conversion `a`, `e`, `f` or `g` of an `f64` or `f80`, without sign or `0x`.
pub(super) fn magnitude(
    ty: Type,
    bits: u128,
    letter: u8,
    precision: Option<usize>,
    is_alternate: bool,
) -> Vec<u8> {
    let binary = match Binary::of(ty, bits) {
        Ok(binary) if letter == b'a' => return hexadecimal(ty, binary, precision, is_alternate),
        Ok(binary) => binary,
        Err(word) => return word.into(),
    };
    let (mut decimal, precision) = (Decimal::of(binary), precision.unwrap_or(6) as i64);
    match letter {
        b'f' => {
            decimal.round(decimal.point + precision);
            decimal.lay_out(decimal.point, precision, is_alternate)
        }
        b'e' => {
            decimal.round(precision + 1);
            decimal.scientific(precision, is_alternate)
        }
        _ => {
            let most = precision.max(1);
            decimal.round(most);
            let shown = if is_alternate { most } else { decimal.digits.len() as i64 };
            match (-3..=most).contains(&decimal.point) {
                true => decimal.lay_out(decimal.point, shown - decimal.point, is_alternate),
                false => decimal.scientific(shown - 1, is_alternate),
            }
        }
    }
}

/// The shortest text that reads back as `number`, with a point and without an exponent.
pub(super) fn shortest(number: f64) -> Vec<u8> {
    let sign = if number.is_sign_negative() && !number.is_nan() { "-" } else { "" };
    let number = number.abs();
    if !number.is_finite() {
        return format!("{sign}{}", if number.is_nan() { "nan" } else { "inf" }).into();
    }
    let short = format!("{number:e}");
    // Of two texts that are equally near, Rust takes the greater and C the even one.
    let even = format!("{number:.*e}", short.find('e').unwrap_or(0).saturating_sub(2));
    let text = if even.parse() == Ok(number) { even } else { short };
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let point = exponent.parse().unwrap_or(0) + 1;
    let decimal = Decimal { digits: digits.replace('.', "").into(), point };
    let decimals = (decimal.digits.len() as i64 - point).max(1);
    [sign.as_bytes(), &decimal.lay_out(point, decimals, true)].concat()
}

fn hexadecimal(ty: Type, binary: Binary, precision: Option<usize>, is_alternate: bool) -> Vec<u8> {
    let places = if ty == Type::F64 { 13 } else { 15 };
    let needed = places - (binary.significand.trailing_zeros() as usize / 4).min(places);
    let shown = precision.unwrap_or(needed);
    let (kept, whole) = (shown.min(places), u128::from(binary.significand));
    let unit = 1u128 << (4 * (places - kept));
    let is_up = 2 * (whole % unit) + whole / unit % 2 > unit;
    let mut rounded = whole / unit + u128::from(is_up);
    let mut exponent = if whole == 0 { 0 } else { binary.exponent + 4 * places as i32 };
    if rounded >> (4 * kept) > 0xf {
        (rounded, exponent) = (rounded >> 4, exponent + 4);
    }
    let mut text = format!("{rounded:0width$x}", width = kept + 1) + &"0".repeat(shown - kept);
    if shown > 0 || is_alternate {
        text.insert(1, '.');
    }
    format!("{text}p{exponent:+}").into()
}
