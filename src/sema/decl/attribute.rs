//! Attributes. One that would change the meaning of a program is honoured or rejected; the rest,
//! which only promise or ask for warnings, are ignored.

use crate::diagnostics::Code;
use crate::limits;
use crate::sema::*;
use crate::switches::StackProtector;
use crate::syntax::ast::{self, Subject};

#[derive(Clone, Copy, Default)]
pub(super) struct Attributes<'a> {
    pub flags: GlobalFlags,
    /// The greatest alignment that is asked for, which an object or a member gets.
    pub align: Option<u32>,
    /// The last one, which a type gets.
    pub last_align: Option<u32>,
    pub visibility: Option<Visibility>,
    /// The name of the function to call when the variable's life ends.
    pub cleanup: Option<ast::ExprId<'a>>,
    /// The width in bits that `mode` gives an integer type.
    pub mode: Option<u32>,
    /// The size in bytes that `vector_size` asks for.
    pub vector_size: Option<u8>,
    /// Those of the declarator as written, for a function's contract.
    pub of_declarator: &'a [ast::Attribute<'a>],
    pub is_packed: bool,
    pub is_transparent: bool,
    pub is_gnu_inline: bool,
    pub is_never_filled: bool,
}

const UNSUPPORTED: [&str; 10] = [
    "alias",
    "ifunc",
    "weakref",
    "section",
    "naked",
    "ms_abi",
    "ms_struct",
    "interrupt",
    "scalar_storage_order",
    "overloadable",
];

/// Those that only change the code, so that a program with them can still be checked.
const UNSUPPORTED_IN_CODE: &str = "copy symver retain noinit persistent address_space hardbool \
    strub zero_call_used_regs function_return indirect_branch indirect_return \
    force_align_arg_pointer no_caller_saved_registers no_callee_saved_registers preserve_all \
    preserve_most preserve_none regcall vectorcall swiftcall patchable_function_entry \
    ms_hook_prologue fentry_name fentry_section";

fn flag(name: &str) -> Option<GlobalFlags> {
    Some(match name {
        "pure" => GlobalFlags::PURE,
        "const" => GlobalFlags::CONST,
        "noreturn" => GlobalFlags::NO_RETURN,
        "returns_twice" => GlobalFlags::RETURNS_TWICE,
        "unused" | "maybe_unused" => GlobalFlags::MAYBE_UNUSED,
        "used" => GlobalFlags::KEEP,
        "weak" => GlobalFlags::WEAK,
        "always_inline" => GlobalFlags::ALWAYS_INLINE,
        "noinline" | "noipa" | "optnone" => GlobalFlags::NO_INLINE,
        "constructor" => GlobalFlags::CONSTRUCTOR,
        "destructor" => GlobalFlags::DESTRUCTOR,
        "common" => GlobalFlags::COMMON,
        "nocommon" => GlobalFlags::NO_COMMON,
        "no_builtin" => GlobalFlags::KEEPS_LOOPS | GlobalFlags::NO_INLINE,
        _ => return None,
    })
}

impl<'a> Checker<'a> {
    /// `known`, with what `list` adds to it.
    pub(super) fn attributes(
        &mut self,
        mut known: Attributes<'a>,
        list: &[ast::Attribute<'a>],
    ) -> Attributes<'a> {
        for attribute in list {
            let (name, span) = (self.text(attribute.name), attribute.name.span);
            match (name, attribute.args) {
                ("aligned", _) if attribute.subject != Subject::Declaration => {}
                ("aligned" | "_Alignas", arguments) => {
                    known.last_align = self.alignment(arguments).or(known.last_align);
                    known.align = known.align.max(known.last_align);
                }
                ("packed", _) => known.is_packed = true,
                ("transparent_union", _) => known.is_transparent = true,
                ("gnu_inline", _) => known.is_gnu_inline = true,
                ("uninitialized", _) => known.is_never_filled = true,
                ("stack_protect" | "no_stack_protector", _) => {
                    known.flags |= self.canary_flags(name)
                }
                ("tls_model", &[model]) if self.attribute_text(model).ends_with("-exec") => {
                    known.flags |= GlobalFlags::INITIAL_EXEC;
                }
                ("optimize" | "target", lists) => {
                    for &list in lists {
                        let options = match self.ast[list].kind {
                            ast::ExprKind::String(_) => self.attribute_text(list).to_owned(),
                            _ => self
                                .constant_integer(list, "a level")
                                .unwrap_or(1)
                                .clamp(0, 3)
                                .to_string(),
                        };
                        known.flags |= self.function_options(name, &options, span);
                    }
                }
                ("cleanup", &[function]) => known.cleanup = Some(function),
                ("visibility", &[kind]) => known.visibility = self.visibility(kind),
                ("mode", &[mode]) => known.mode = self.mode(mode),
                ("vector_size" | "ext_vector_type", &[size]) => {
                    let size = self.constant_integer(size, "a vector's size");
                    known.vector_size = Some(size.map_or(16, |size| size.clamp(1, 128) as u8));
                }
                ("constructor" | "destructor", [_, ..]) => {
                    self.unsupported(span, &format!("the priority of a {name}"));
                }
                _ if UNSUPPORTED.contains(&name) => {
                    self.unsupported(span, &format!("the attribute `{name}`"));
                }
                _ if UNSUPPORTED_IN_CODE.split(' ').any(|known| known == name) => {
                    self.refuse_code(span, &format!("the attribute `{name}`"));
                }
                _ => known.flags |= flag(name).unwrap_or_default(),
            }
        }
        known
    }

    /// `ty`, with the alignment that those of `list` give it that stand for `subject`.
    pub(super) fn aligned_type(
        &mut self,
        ty: Type,
        list: &[ast::Attribute<'a>],
        subject: Subject,
    ) -> Type {
        list.iter().filter(|attribute| attribute.subject == subject).fold(ty, |ty, attribute| {
            match self.text(attribute.name) {
                "aligned" if !self.types.is_function(ty) => {
                    ty.aligned_to(self.alignment(attribute.args))
                }
                _ => ty,
            }
        })
    }

    fn alignment(&mut self, arguments: &[ast::ExprId<'a>]) -> Option<u32> {
        let Some(&value) = arguments.first() else { return Some(16) };
        let align = self.constant_integer(value, "an alignment").filter(|&align| align != 0)?;
        let (span, limit) = (self.ast[value].span, limits::ALIGNMENT);
        if align > limit.into() {
            self.exceed(span, format!("this alignment is larger than the limit of {limit} bytes"));
        } else if align.count_ones() != 1 || align < 0 {
            self.bad_declaration(span, "an alignment must be a power of two");
        } else {
            return Some(align as u32);
        }
        None
    }

    /// The text of an argument, if it is a string.
    fn attribute_text(&self, argument: ast::ExprId<'a>) -> &'a str {
        match self.ast[argument].kind {
            ast::ExprKind::String(literal) => str::from_utf8(literal.bytes).unwrap_or_default(),
            _ => "",
        }
    }

    /// Either attribute needs a flag that turns canaries on, and a frame of the function's own.
    fn canary_flags(&self, name: &str) -> GlobalFlags {
        match (self.rules.switches.stack_protector, name) {
            (StackProtector::Off, _) => GlobalFlags::empty(),
            (_, "stack_protect") => GlobalFlags::STACK_PROTECT | GlobalFlags::NO_INLINE,
            _ => GlobalFlags::NO_STACK_PROTECT | GlobalFlags::NO_INLINE,
        }
    }

    fn visibility(&mut self, kind: ast::ExprId<'a>) -> Option<Visibility> {
        let visibility = Visibility::from_name(self.attribute_text(kind));
        if visibility.is_none() {
            self.error(
                Code::InvalidDeclaration,
                self.ast[kind].span,
                "a visibility is \"default\", \"hidden\", \"internal\" or \"protected\"",
            );
        }
        visibility
    }

    fn mode(&mut self, mode: ast::ExprId<'a>) -> Option<u32> {
        let ast::Expr { kind, span } = self.ast[mode];
        let name = if let ast::ExprKind::Name(name) = kind { self.ast.text(name) } else { "" };
        let bits = match name.trim_matches('_') {
            "QI" | "byte" => Some(8),
            "HI" => Some(16),
            "SI" => Some(32),
            "DI" | "word" | "pointer" | "unwind_word" => Some(64),
            "TI" => Some(128),
            _ => None,
        };
        if bits.is_none() && !self.is_system(span) {
            self.unsupported(span, &format!("the mode `{name}`"));
        }
        bits
    }

    /// `ty`, as the attributes that make other types change it.
    pub(super) fn attributed_type(&mut self, ty: Type, attributes: &Attributes) -> Type {
        match (attributes.vector_size, attributes.mode) {
            (Some(size), _) => {
                self.types.unsupported("vector_size", size, size.next_power_of_two())
            }
            (_, Some(bits)) if self.types.is_integer(ty) => {
                Type::integer(bits, self.types.is_signed(ty)).unwrap_or(ty).with(ty.qualifiers())
            }
            _ => ty,
        }
    }
}
