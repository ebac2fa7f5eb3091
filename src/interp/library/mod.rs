//! The C library of a run. It behaves as glibc does on x86-64, in the "C" locale, and checks each
//! access that it makes for the program.

mod ctype;
mod extended;
mod float_text;
mod format;
mod jump;
mod math;
mod number;
mod printf;
mod random;
mod scanf;
mod special;
mod stdio;
mod stdlib;
mod streams;
mod string;
mod support;
mod text;
mod time;

use std::borrow::Cow;
use std::io;

use self::random::{AdditiveGenerator, SplitMix};
use self::streams::Buffers;
use super::datum::Datum;
use super::fault::{FaultKind, Result, Stop};
use super::machine::Machine;
use super::memory::Origin;
use super::{Options, Streams};
use crate::ir::{FuncId, Symbol, Type};

/// The variables that the library defines, all pointers.
pub(super) const VARIABLES: [&str; 4] = ["stdin", "stdout", "stderr", "environ"];

const EBADF: i32 = 9;
const ENOMEM: i32 = 12;
const EINVAL: i32 = 22;
const EDOM: i32 = 33;
const ERANGE: i32 = 34;
const EILSEQ: i32 = 84;
/// `EOF`, and the result of many other failures.
const FAILED: u128 = u128::MAX;

/// A function of the library. Its result is cut to the type that the call expects.
type Handler = fn(&mut Machine<'_>, Args<'_>) -> Result<u128>;
/// The functions of one header. Names that share a handler are separated by spaces.
type Table = &'static [(&'static str, Handler)];

const TABLES: [Table; 8] = [
    ctype::FUNCTIONS,
    jump::FUNCTIONS,
    math::FUNCTIONS,
    stdio::FUNCTIONS,
    stdlib::FUNCTIONS,
    string::FUNCTIONS,
    support::FUNCTIONS,
    time::FUNCTIONS,
];

#[derive(Clone, Copy, Debug)]
pub(super) enum Routine {
    Plain(Handler),
    /// A function of `math.h` at one precision.
    Real(math::Function, Type),
}

/// The name by which programs know a function that glibc's headers have renamed.
fn standard_name(name: &str) -> &str {
    ["__isoc99_", "__isoc23_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name)
}

/// The function that the source calls where the IR calls `name`.
pub(super) fn public_name(name: &str) -> &str {
    let standard = standard_name(name);
    // glibc's macros call helpers such as `__sigsetjmp`.
    let of_macro = || standard.strip_prefix("__").filter(|_| find(name).is_some());
    row(support::PUBLIC_NAMES, name).or_else(of_macro).unwrap_or(standard)
}

fn row<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(names, _)| names.split(' ').any(|it| it == name)).map(|&(_, found)| found)
}

/// The library's function with this name.
pub(super) fn find(name: &str) -> Option<Routine> {
    let name = standard_name(name);
    let plain = TABLES.iter().find_map(|table| row(table, name)).map(Routine::Plain);
    plain.or_else(|| {
        let forms = [("", Type::F64), ("f", Type::F32), ("l", Type::F80)];
        forms.into_iter().find_map(|(suffix, ty)| {
            Some(Routine::Real(row(math::REAL_FUNCTIONS, name.strip_suffix(suffix)?)?, ty))
        })
    })
}

/// The names of all functions, those of `math.h` without their suffixes.
#[cfg(test)]
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let plain = TABLES.into_iter().flatten().map(|&(names, _)| names);
    plain.chain(math::REAL_FUNCTIONS.iter().map(|&(names, _)| names)).flat_map(|it| it.split(' '))
}

/// The arguments of a call. One that is unassigned is a fault only if it is asked for.
#[derive(Clone, Copy)]
pub(super) struct Args<'a>(&'a [Datum]);

impl Args<'_> {
    fn raw(self, index: usize) -> Result<Datum> {
        let missing = || FaultKind::InvalidCall.stop("this call has too few arguments");
        self.0.get(index).copied().ok_or_else(missing)
    }

    fn assigned(self, index: usize) -> Result<Datum> {
        let arg = self.raw(index)?;
        if arg.unassigned == 0 { Ok(arg) } else { Err(Stop::UnassignedArgument(index).into()) }
    }

    /// An integer or a pointer, extended with its sign.
    fn wide(self, index: usize) -> Result<i128> {
        match self.assigned(index)? {
            arg if arg.ty.is_float() => Err(wrong_kind(index, "an integer or a pointer")),
            arg => Ok(arg.ty.to_signed(arg.bits)),
        }
    }

    /// A pointer or a size.
    fn word(self, index: usize) -> Result<u64> {
        self.wide(index).map(|number| number as u64)
    }

    fn int(self, index: usize) -> Result<i32> {
        self.wide(index).map(|number| number as i32)
    }

    /// The bits of a float of type `ty`.
    fn float(self, index: usize, ty: Type) -> Result<u128> {
        let arg = self.assigned(index)?;
        if arg.ty == ty { Ok(arg.bits) } else { Err(wrong_kind(index, c_name(ty))) }
    }
}

fn c_name(float: Type) -> &'static str {
    match float {
        Type::F32 => "a `float`",
        Type::F64 => "a `double`",
        _ => "a `long double`",
    }
}

fn wrong_kind(index: usize, expected: &str) -> Box<Stop> {
    FaultKind::InvalidCall.stop(format!("argument {} of this call must be {expected}", index + 1))
}

/// What the library remembers between calls.
pub(super) struct Library<'a> {
    streams: Buffers<'a>,
    /// What `exit` will call, last first.
    pub exit_handlers: Vec<u64>,
    pub random: SplitMix,
    rand: AdditiveGenerator,
    jump_targets: Vec<jump::Target>,
    /// The objects that are made when they are first needed, by their purpose.
    statics: Vec<(Cow<'static, str>, u64)>,
    /// The address of the first of the three `FILE`s, which take a byte each.
    files: u64,
    /// Where `strtok` goes on.
    next_token: u64,
    /// The address of `environ`.
    environment: u64,
    started: std::time::Instant,
}

impl<'a> Library<'a> {
    pub fn new(streams: Streams<'a>, options: &Options) -> Library<'a> {
        Library {
            streams: Buffers::new(streams, options.is_interactive),
            exit_handlers: Vec::new(),
            random: SplitMix(options.seed),
            rand: AdditiveGenerator::new(1),
            jump_targets: Vec::new(),
            statics: Vec::new(),
            files: 0,
            next_token: 0,
            environment: 0,
            started: std::time::Instant::now(),
        }
    }

    /// No `longjmp` may lead back into the calls that `exit` has left under way.
    pub fn forget_jump_targets(&mut self) {
        self.jump_targets.clear();
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.streams.flush()
    }
}

impl Machine<'_> {
    /// Sets the library's variables, and gives the arguments of `main`.
    pub(super) fn start_library(&mut self) -> Result<[Datum; 3]> {
        let (options, module) = (self.options, self.module);
        let argv = self.string_array(&options.args)?;
        let environ = self.string_array(&options.environment)?;
        self.library.environment =
            self.memory.allocate_with(&environ.to_le_bytes(), Origin::Library)?;
        let files = self.memory.allocate(3, 1, Origin::Library)?;
        self.library.files = files;
        for (id, global) in module.decls.globals.iter().filter(|(_, it)| it.init.is_none()) {
            if let Some(index) = VARIABLES.iter().position(|&name| name == global.name) {
                let address = self.program.addresses.of(Symbol::Global(id));
                let mut value = files + index as u64;
                if global.name == "environ" {
                    (value, self.library.environment) = (environ, address);
                }
                self.memory.store(address, Datum::pointer(value))?;
            }
        }
        let argc = Datum::new(Type::I32, options.args.len() as u128);
        Ok([argc, Datum::pointer(argv), Datum::pointer(environ)])
    }

    /// Makes an array of strings that a null pointer ends.
    fn string_array(&mut self, strings: &[Vec<u8>]) -> Result<u64> {
        let place = |text: &Vec<u8>| self.memory.allocate_with(&terminated(text), Origin::Library);
        let addresses = strings.iter().map(place).collect::<Result<Vec<_>>>()?;
        let bytes: Vec<_> = addresses.iter().chain(&[0]).flat_map(|it| it.to_le_bytes()).collect();
        self.memory.allocate_with(&bytes, Origin::Library)
    }

    pub(super) fn call_library(&mut self, id: FuncId, args: &[Datum], ty: Type) -> Result<Datum> {
        match self.program.routines[id] {
            Some(Routine::Plain(handler)) => Ok(Datum::new(ty, handler(self, Args(args))?)),
            Some(Routine::Real(..)) if args.iter().any(|arg| arg.unassigned != 0) => {
                Ok(Datum::unassigned(ty))
            }
            Some(Routine::Real(function, real)) => {
                Ok(math::call(self, function, real, Args(args))?.received_as(ty))
            }
            None if self.record.is_some()
                && crate::library::of_declaration(&self.module.decls.funcs[id]).is_none() =>
            {
                self.stand_in(id, args, ty)
            }
            None => Err(FaultKind::Undefined.stop(format!(
                "`{}` is defined neither in the program nor in the interpreter's C library",
                public_name(&self.module.decls.funcs[id].name)
            ))),
        }
    }

    /// The library's object for `purpose`, which starts as `contents` gives it.
    fn static_object(
        &mut self,
        purpose: impl Into<Cow<'static, str>>,
        contents: impl FnOnce(&mut Self) -> Result<Vec<u8>>,
    ) -> Result<u64> {
        let purpose = purpose.into();
        if let Some(&(_, address)) = self.library.statics.iter().find(|it| it.0 == purpose) {
            return Ok(address);
        }
        let bytes = contents(self)?;
        let address = self.memory.allocate_with(&bytes, Origin::Library)?;
        self.library.statics.push((purpose, address));
        Ok(address)
    }

    fn static_string(&mut self, text: &'static str) -> Result<u128> {
        self.static_object(text, |_| Ok(terminated(text.as_bytes()))).map(u128::from)
    }

    fn errno_address(&mut self) -> Result<u64> {
        self.static_object("errno", |_| Ok(vec![0; 4]))
    }

    fn set_errno(&mut self, code: i32) -> Result<()> {
        let address = self.errno_address()?;
        Ok(self.memory.write(address, &code.to_le_bytes())?)
    }

    /// Sets `errno`, and gives the result with which most functions fail.
    fn fail(&mut self, code: i32) -> Result<u128> {
        self.set_errno(code).map(|()| FAILED)
    }

    /// The words for what `errno` holds.
    fn error_reason(&mut self) -> Result<Vec<u8>> {
        let errno = self.errno_address()?;
        Ok(string::error_text(self.memory.load(errno, Type::I32)?.bits as i32).into())
    }

    /// The string that the argument at `index` points to.
    fn text(&self, args: Args<'_>, index: usize) -> Result<&[u8]> {
        Ok(self.memory.string(args.word(index)?)?)
    }

    /// Stores a result through a pointer that may be null.
    fn store_if_wanted(&mut self, address: u64, result: Datum) -> Result<()> {
        if address != 0 {
            self.memory.store(address, result)?;
        }
        Ok(())
    }
}

fn terminated(text: &[u8]) -> Vec<u8> {
    [text, &[0]].concat()
}
