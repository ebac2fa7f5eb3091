//! Reads the declarations of functions and globals, and initialisers.

use bitflags::Flags;

use super::cursor::{Cursor, Parsed, error, fail};
use super::{Parser, suggest};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::text::literal::{flag_word, parse_constant};
use crate::ir::{
    Abi, Aggregate, Eightbyte, FuncDecl, FuncId, Global, GlobalId, Initializer, Linkage, Passing,
    Relocation, Signature, Symbol, Type,
};
use crate::library::Contract;
use crate::limits;
use crate::source::Span;

/// The last is only for functions.
const LINKAGES: [(&str, Linkage); 3] = [
    ("internal", Linkage::Internal),
    ("weak", Linkage::Weak),
    ("inline_only", Linkage::InlineOnly),
];

impl<'a> Parser<'a> {
    /// Reads a function's header up to the brace. Also gives where each parameter starts.
    pub(super) fn function(&mut self, line: &mut Cursor<'a>) -> Parsed<(FuncId, Vec<Cursor<'a>>)> {
        let id = self.module.decls.funcs.next_key();
        let (name, span) = self.declare(line, Symbol::Func(id))?;
        let (mut params, mut starts) = (Vec::new(), Vec::new());
        let abi = arguments(line, |line| {
            starts.push(*line);
            if line.sees("%") {
                line.label("%", "a parameter")?;
                line.expect(":")?;
            }
            line.ty().map(|ty| params.push(ty))
        })?;
        let result = if line.eat("->") { line.result_type()? } else { Type::Void };
        let mut decl = FuncDecl { span, ..FuncDecl::new(name, Signature { params, result, abi }) };
        if line.peek_word() == "align" {
            let most = limits::FUNCTION_ALIGNMENT.into();
            decl.align = bytes(line, "align", "a function's alignment", most)? as u32;
        }
        if line.eat_word("contract") {
            decl.contract = Some(Box::new(contract(line, &decl.signature)?));
        }
        (decl.flags, decl.linkage) = attributes(line, &LINKAGES)?;
        Ok((self.module.decls.funcs.push(decl), starts))
    }

    /// Reads a global's line up to the `=`.
    pub(super) fn global(&mut self, line: &mut Cursor<'a>) -> Parsed<GlobalId> {
        let id = self.module.decls.globals.next_key();
        let (name, span) = self.declare(line, Symbol::Global(id))?;
        let (size, align, element_size) = layout(line)?;
        let mut global = Global { span, element_size, ..Global::new(name, size, align) };
        (global.flags, global.linkage) = attributes(line, &LINKAGES[..2])?;
        Ok(self.module.decls.globals.push(global))
    }

    pub(super) fn initializer(
        &mut self,
        id: GlobalId,
        line: &mut Cursor<'a>,
    ) -> Parsed<Initializer> {
        /// Pieces with fewer zeros between them are cheaper as one.
        const NEAR: u64 = 32;
        let size = self.module.decls.globals[id].size;
        let (mut relocations, mut pieces, mut at, mut stored) = (Vec::new(), Vec::new(), 0u64, 0);
        loop {
            let start = *line;
            let (mut bytes, length) = self.item(line, at, &mut relocations)?;
            let Some(end) = at.checked_add(length).filter(|&end| end <= size) else {
                return fail(
                    line.since(start),
                    format!("this lies past the global's {size} bytes"),
                );
            };
            // The printer may add zeros to fill a number, which must not take a file past the limit.
            if let Some(last) = bytes.iter().rposition(|&byte| byte != 0) {
                bytes.truncate(last + 1);
                let added = at + bytes.len() as u64 - stored;
                self.check_room(added, line.since(start))?;
                match pieces.last_mut() {
                    Some((from, piece)) if at - stored <= NEAR => {
                        Vec::resize(piece, at as usize - *from, 0);
                        piece.extend(bytes);
                    }
                    _ => pieces.push((at as usize, bytes)),
                }
                (self.stored_bytes, stored) = (self.stored_bytes + added, stored + added);
            }
            at = end;
            if !line.eat(",") {
                break;
            }
        }
        line.expect_end()?;
        // Allocated once, the zeros between the pieces cost nothing until they are touched.
        let mut bytes = vec![0; stored as usize];
        pieces.iter().for_each(|(at, piece)| bytes[*at..][..piece.len()].copy_from_slice(piece));
        Ok(Initializer { bytes, relocations })
    }

    /// Reads the part of an initialiser at `offset`. Gives the bytes to store and its length.
    fn item(
        &self,
        line: &mut Cursor<'a>,
        offset: u64,
        relocations: &mut Vec<Relocation>,
    ) -> Parsed<(Vec<u8>, u64)> {
        if line.eat_word("zero") {
            return Ok((Vec::new(), if line.is_at_end() { 0 } else { line.number("a size")? }));
        }
        if line.sees("@") {
            let target = self.symbol(line)?;
            let addend = if line.eat("+") { line.number("an offset")? } else { 0 };
            relocations.push(Relocation::new(offset, target, addend));
            return Ok((Vec::new(), 8));
        }
        let bytes = if line.sees("\"") { line.string()? } else { self.numbers(line)? };
        let length = bytes.len() as u64;
        Ok((bytes, length))
    }

    /// Reads `i32 5` or `i32 [1, 2]`.
    fn numbers(&self, line: &mut Cursor<'_>) -> Parsed<Vec<u8>> {
        let start = *line;
        let Some(ty) = line.eat_type() else {
            return line.expected("a string, a type, an address or `zero`");
        };
        if !ty.is_storable() {
            return fail(line.since(start), format!("memory holds no `{ty}`"));
        }
        let (mut bytes, length) = (Vec::new(), ty.bytes().next_power_of_two());
        self.check_room(length * line.commas_in_brackets(), line.since(start))?;
        let mut element = |line: &mut Cursor<'_>| {
            constant(line, ty).map(|bits| bytes.extend(&bits.to_le_bytes()[..length as usize]))
        };
        if line.eat("[") { line.list("]", element) } else { element(line) }?;
        Ok(bytes)
    }

    /// Fails unless `count` more bytes may be stored: a few characters can ask for many.
    fn check_room(&self, count: u64, span: Span) -> Parsed<()> {
        if self.stored_bytes.saturating_add(count) > limits::IR_DATA {
            let message = format!("the initialisers hold more than {} bytes", limits::IR_DATA);
            return Err(Diagnostic::error(Code::Limit, span, message).into());
        }
        Ok(())
    }
}

/// Reads the string that holds the contract of a function with `signature`.
fn contract(line: &mut Cursor<'_>, signature: &Signature) -> Parsed<Contract> {
    let start = *line;
    let text = if line.sees("\"") { line.string()? } else { line.expected("a string")? };
    let blank = Contract::new(signature.params.iter().map(|&ty| ty == Type::Ptr));
    blank.with_text(&String::from_utf8_lossy(&text)).or_else(|error| fail(line.since(start), error))
}

/// Reads a constant of type `ty`.
pub(super) fn constant(line: &mut Cursor<'_>, ty: Type) -> Parsed<u128> {
    let start = *line;
    match (line.number_text(), ty) {
        ("", _) => start.expected("a number"),
        ("true", Type::I1) => Ok(1),
        ("false", Type::I1) | ("null", Type::Ptr) => Ok(0),
        (text, _) => match parse_constant(ty, text) {
            Some(bits) => Ok(bits),
            None => fail(line.since(start), format!("`{text}` is not a value of type `{ty}`")),
        },
    }
}

/// Reads a size, an alignment and, if there is one, an element's size.
pub(super) fn layout(line: &mut Cursor<'_>) -> Parsed<(u64, u32, u64)> {
    let (size, align) = size_and_alignment(line)?;
    let element = if line.eat_word("element") { line.number("a size in bytes")? } else { 0 };
    Ok((size, align, element))
}

fn size_and_alignment(line: &mut Cursor<'_>) -> Parsed<(u64, u32)> {
    let size = bytes(line, "size", "a size", limits::OBJECT_SIZE)?;
    Ok((size, bytes(line, "align", "an alignment", limits::ALIGNMENT.into())? as u32))
}

/// Reads `word` and then `what`, a number of bytes up to `most`.
fn bytes(line: &mut Cursor<'_>, word: &str, what: &str, most: u64) -> Parsed<u64> {
    line.expect_word(word)?;
    let start = *line;
    let count: u128 = line.number(&format!("{what} in bytes"))?;
    if count > most.into() {
        let message = format!("{what} must be at most {most} bytes");
        return Err(Box::new(Diagnostic::error(Code::Limit, line.since(start), message)));
    }
    Ok(count as u64)
}

/// Reads flags and at most one of `linkages`, in any order.
pub(super) fn attributes<F: Flags>(
    line: &mut Cursor<'_>,
    linkages: &[(&str, Linkage)],
) -> Parsed<(F, Linkage)> {
    let (mut flags, mut linkage) = (F::empty(), None);
    while !line.peek_word().is_empty() {
        let (span, word) = (line.span(), line.word());
        let flag = F::from_name(&word.to_ascii_uppercase()).filter(|_| flag_word(word) == word);
        if let Some(&(_, stated)) = linkages.iter().find(|(name, _)| *name == word) {
            if let Some((first, _)) = linkage.replace((word, stated)) {
                return fail(span, format!("`{word}` cannot follow `{first}`"));
            }
        } else if let Some(flag) = flag {
            flags.insert(flag);
        } else {
            let known = F::FLAGS.iter().map(|flag| flag_word(flag.name()));
            let known = known.chain(linkages.iter().map(|&(name, _)| name.to_owned()));
            return Err(suggest(error(span, format!("unknown attribute `{word}`")), word, known));
        }
    }
    Ok((flags, linkage.map_or(Linkage::External, |(_, stated)| stated)))
}

/// Reads parameters or arguments in brackets, each by `item`, and gives how they travel.
pub(super) fn arguments<'a>(
    line: &mut Cursor<'a>,
    mut item: impl FnMut(&mut Cursor<'a>) -> Parsed<()>,
) -> Parsed<Abi> {
    let (mut abi, mut count) = (Abi::default(), 0);
    line.expect("(")?;
    line.list(")", |line| {
        if abi.fixed_args.is_none() && line.eat("...") {
            abi.fixed_args = Some(count);
            return Ok(());
        }
        item(line)?;
        if count == 0 && line.eat_word("sret") {
            abi.result = Some(aggregate(line)?);
        } else if line.eat_word("byval") {
            abi.aggregates.push((count, aggregate(line)?));
        }
        count += 1;
        Ok(())
    })?;
    Ok(abi)
}

fn aggregate(line: &mut Cursor<'_>) -> Parsed<Aggregate> {
    let class = |word: &str| match word {
        "integer" => Some(Some(Eightbyte::Integer)),
        "sse" => Some(Some(Eightbyte::Sse)),
        "none" => Some(None),
        _ => None,
    };
    line.expect("(")?;
    let (size, align) = size_and_alignment(line)?;
    let passing = if line.eat_word("memory") {
        Passing::Memory
    } else if line.eat_word("x87") {
        Passing::X87
    } else if let Some(first) = line.eat_known(class) {
        Passing::Registers([first, line.eat_known(class).flatten()])
    } else {
        return line.expected("`memory`, `x87`, `integer`, `sse` or `none`");
    };
    line.expect(")").map(|()| Aggregate { size, align, passing })
}
