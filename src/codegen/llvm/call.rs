//! Parameters, arguments and results.
//!
//! LLVM leaves the System V classification to its front end. So an aggregate that travels in
//! registers is split into one scalar for each, and one that travels on the stack is `byval`.
//! An `i1` is a `_Bool`, whose other bits only `zeroext` clears.

use super::function::Writer;
use super::syntax::Spelled;
use crate::codegen::x86::abi::{scalar_layout, travel_on_stack};
use crate::ir::{Abi, Aggregate, Call, Eightbyte, FuncFlags, Op, Passing, Type, Value};

/// How one argument or the result travels.
#[derive(Clone, Copy)]
enum PassMode {
    Direct(Type),
    /// An aggregate's eightbytes, or its lone `f80`, as scalars.
    Split(Aggregate),
    /// A copy on the stack.
    Stack(Aggregate),
    /// Through a pointer to the room for the result.
    Hidden(Aggregate),
    /// Not at all: this is the room for a result that comes back as scalars.
    Room(Aggregate),
}

/// One of LLVM's parameters.
pub(super) struct Part {
    ty: Type,
    attributes: String,
}

impl Part {
    pub fn declaration(&self) -> String {
        format!("{}{}", Spelled(self.ty), self.attributes)
    }
}

/// The offset and type of each scalar that carries `layout`.
fn pieces(layout: Aggregate) -> Vec<(u64, Type)> {
    let Passing::Registers(classes) = layout.passing else { return vec![(0, Type::F80)] };
    let ty = |class| if class == Eightbyte::Sse { Type::F64 } else { Type::I64 };
    [0, 8]
        .into_iter()
        .zip(classes)
        .filter_map(|(offset, class)| Some((offset, ty(class?))))
        .collect()
}

impl PassMode {
    fn parts(self) -> Vec<Part> {
        let plain = |ty| Part { ty, attributes: String::new() };
        let pointer = |word, size, align| {
            vec![Part {
                ty: Type::Ptr,
                attributes: format!(" {word}([{size} x i8]) align {align}"),
            }]
        };
        match self {
            PassMode::Direct(Type::I1) => {
                vec![Part { ty: Type::I1, attributes: " zeroext".into() }]
            }
            PassMode::Direct(ty) => vec![plain(ty)],
            PassMode::Split(layout) => {
                pieces(layout).into_iter().map(|(_, ty)| plain(ty)).collect()
            }
            PassMode::Stack(layout) => pointer("byval", layout.size, layout.align.max(8)),
            PassMode::Hidden(layout) => pointer("sret", layout.size, layout.align),
            PassMode::Room(_) => Vec::new(),
        }
    }
}

/// The modes of a function's parameters, or of a call's arguments.
pub(super) struct Prototype {
    modes: Vec<PassMode>,
    result: Type,
}

impl Prototype {
    pub fn new(types: &[Type], result: Type, abi: &Abi) -> Prototype {
        let places = travel_on_stack(types, abi);
        let mode = |(index, (&ty, is_on_stack)): (_, (&Type, _))| match (
            abi.result.filter(|_| index == 0),
            abi.aggregate(index),
        ) {
            (Some(layout), _) if layout.passing == Passing::Memory => PassMode::Hidden(layout),
            (Some(layout), _) => PassMode::Room(layout),
            (_, Some(layout)) if is_on_stack => PassMode::Stack(layout),
            (_, Some(layout)) => PassMode::Split(layout),
            // LLVM 19 would split this between a register and the stack, or misalign it.
            _ if is_on_stack && ty.is_int() && ty.bits() > 64 => PassMode::Stack(scalar_layout(ty)),
            _ => PassMode::Direct(ty),
        };
        Prototype { modes: types.iter().zip(places).enumerate().map(mode).collect(), result }
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.modes.iter().flat_map(|mode| mode.parts())
    }

    /// The layout of an aggregate result that comes back as scalars.
    fn split_result(&self) -> Option<Aggregate> {
        match self.modes.first() {
            Some(&PassMode::Room(layout)) if !pieces(layout).is_empty() => Some(layout),
            _ => None,
        }
    }

    /// What stands before the function's name.
    pub fn result_declaration(&self) -> String {
        if self.result == Type::I1 { "zeroext i1".into() } else { self.result_type() }
    }

    fn result_type(&self) -> String {
        let Some(layout) = self.split_result() else { return Spelled(self.result).to_string() };
        let types: Vec<_> = pieces(layout).iter().map(|&(_, ty)| Spelled(ty).to_string()).collect();
        format!("{{ {} }}", types.join(", "))
    }
}

impl Writer<'_> {
    /// Makes `name` room for `layout`, with enough past its end for whole eightbytes.
    fn reserve_padded(&mut self, name: &str, layout: Aggregate) {
        self.reserve(name, layout.size.max(16), layout.align.max(16));
    }

    fn scratch(&mut self, layout: Aggregate) -> String {
        let name = self.fresh_name();
        self.reserve_padded(&name, layout);
        name
    }

    fn copy(&mut self, dest: &str, source: &str, size: u64) {
        let args = [format!("ptr {dest}"), format!("ptr {source}"), format!("i64 {size}")];
        let call = self.bulk("memcpy.p0.p0.i64", args);
        self.line(format_args!("{call}"));
    }

    fn piece_address(&mut self, room: &str, offset: u64) -> String {
        match offset {
            0 => room.into(),
            _ => self.temporary(format_args!("getelementptr i8, ptr {room}, i64 {offset}")),
        }
    }

    /// The names of the scalars that carry the aggregate in the padded `room`.
    fn load_pieces(&mut self, room: &str, layout: Aggregate) -> Vec<String> {
        let load = |(offset, ty)| {
            let address = self.piece_address(room, offset);
            self.temporary(format_args!("load {}, ptr {address}", Spelled(ty)))
        };
        pieces(layout).into_iter().map(load).collect()
    }

    fn store_pieces(&mut self, room: &str, layout: Aggregate, names: &[String]) {
        for ((offset, ty), name) in pieces(layout).into_iter().zip(names) {
            let address = self.piece_address(room, offset);
            self.line(format_args!("store {} {name}, ptr {address}", Spelled(ty)));
        }
    }

    /// Writes the code that gives each parameter its value, and gives LLVM's parameters.
    pub(super) fn receive_parameters(&mut self) -> Vec<String> {
        let (func, mut declared) = (self.func, Vec::new());
        for (&param, &mode) in func.params(func.entry()).iter().zip(&self.prototype.modes) {
            let (own, ty) = (self.value(param), func.ty(param));
            let names = match mode {
                PassMode::Split(layout) | PassMode::Room(layout) => {
                    let names: Vec<_> = mode.parts().iter().map(|_| self.fresh_name()).collect();
                    self.reserve_padded(&own, layout);
                    self.store_pieces(&own, layout, &names);
                    names
                }
                PassMode::Stack(_) if ty != Type::Ptr => {
                    let address = self.fresh_name();
                    self.define(param, format_args!("load {ty}, ptr {address}"));
                    vec![address]
                }
                _ => vec![own],
            };
            declared.extend(named(mode, names));
        }
        declared
    }

    /// The instruction that returns `value`, or else an unassigned one.
    pub(super) fn leave(&mut self, value: Option<Value>) -> String {
        let ty = self.prototype.result_type();
        let Some(layout) = self.prototype.split_result() else {
            let missing =
                if self.prototype.result == Type::Void { "void".into() } else { ty + " undef" };
            return format!("ret {}", value.map_or(missing, |value| self.typed(value)));
        };
        let room = self.value(self.func.params(self.func.entry())[0]);
        let mut whole = String::from("undef");
        let scalars = named(PassMode::Split(layout), self.load_pieces(&room, layout));
        for (index, scalar) in scalars.enumerate() {
            whole = self.temporary(format_args!("insertvalue {ty} {whole}, {scalar}, {index}"));
        }
        format!("ret {ty} {whole}")
    }

    /// LLVM's arguments for `arg`.
    fn pass(&mut self, arg: Value, mode: PassMode) -> impl Iterator<Item = String> + use<> {
        let names = match mode {
            PassMode::Split(layout) => {
                let room = self.scratch(layout);
                self.copy(&room, &self.value(arg), layout.size);
                self.load_pieces(&room, layout)
            }
            // `byval` also promises the alignment of what is copied.
            PassMode::Stack(layout) => {
                let room = self.scratch(layout);
                match self.func.ty(arg) {
                    Type::Ptr => self.copy(&room, &self.value(arg), layout.size),
                    _ => self.line(format_args!("store {}, ptr {room}", self.typed(arg))),
                }
                vec![room]
            }
            _ => vec![self.value(arg)],
        };
        named(mode, names)
    }

    pub(super) fn call(&mut self, inst: Value, callee: Value, call: &Call) {
        let func = self.func;
        let types: Vec<_> = call.args.iter().map(|&arg| func.ty(arg)).collect();
        let prototype = Prototype::new(&types, func.ty(inst), call.abi());
        let with_modes = call.args.iter().zip(&prototype.modes);
        let args: Vec<_> = with_modes.flat_map(|(&arg, &mode)| self.pass(arg, mode)).collect();

        let result_type = prototype.result_type();
        let variadic_type = call.abi().fixed_args.map(|count| {
            let parts = prototype.modes.iter().take(count as usize).flat_map(|mode| mode.parts());
            format!(
                " ({}...)",
                parts.map(|part| format!("{}, ", Spelled(part.ty))).collect::<String>()
            )
        });
        let returns_twice = matches!(func.op(self.original(callee)), Op::FuncAddr(id)
            if self.decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE));
        let text = format!(
            "call {}{} {}({}){}",
            prototype.result_declaration(),
            variadic_type.unwrap_or_default(),
            self.value(callee),
            args.join(", "),
            if returns_twice { " returns_twice" } else { "" }
        );
        match prototype.split_result() {
            None if prototype.result == Type::Void => self.line(format_args!("{text}")),
            None => self.define(inst, format_args!("{text}")),
            Some(layout) => {
                let (whole, room) = (self.temporary(format_args!("{text}")), self.scratch(layout));
                let extract = |index| {
                    self.temporary(format_args!("extractvalue {result_type} {whole}, {index}"))
                };
                let names: Vec<_> = (0..pieces(layout).len()).map(extract).collect();
                self.store_pieces(&room, layout, &names);
                self.copy(&self.value(call.args[0]), &room, layout.size);
            }
        }
    }
}

/// Each part of `mode` with its name.
fn named(mode: PassMode, names: Vec<String>) -> impl Iterator<Item = String> {
    mode.parts().into_iter().zip(names).map(|(part, name)| format!("{} {name}", part.declaration()))
}
