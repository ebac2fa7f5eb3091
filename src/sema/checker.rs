//! The state of the walk, and how it reports.

use la_arena::Arena;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builtin::{SizeParameter, Wrapper};
use super::constant::Constant;
use super::decl::Pragmas;
use super::recursion::CallSite;
use super::scope::Scopes;
use super::stmt::Jumps;
use super::symbols::Listing;
use super::*;
use crate::diagnostics::{Code, Fix, nearest_name};
use crate::dialect::{Feature, Rules, Typing};
use crate::source::Span;
use crate::switches::Switch;
use crate::syntax::ast::{Ident, Name};
use crate::{limits, stack};

/// Looking for a similar name reads every name, so only this many errors get a suggestion.
const MOST_SUGGESTIONS: usize = 100;

/// How the error for an unsupported type starts. Only the first for each type is kept.
pub(super) const UNSUPPORTED_VALUE: &str = "a value of type";

pub(super) struct Checker<'a> {
    pub ast: &'a Ast<'a>,
    pub dialect: &'a Dialect,
    pub rules: &'a Rules,
    pub sources: &'a SourceMap,
    /// What the dialect's `int` and `float` mean.
    pub int: Type,
    pub float: Type,

    pub types: Types,
    pub globals: Arena<Global>,
    pub strings: Arena<StringData>,
    pub definitions: Vec<Definition>,
    pub diagnostics: Vec<Diagnostic>,

    pub scopes: Scopes,
    pub frame: Frame,
    /// While a function is checked, the frame of the top level.
    pub top_level: Option<Frame>,
    /// The variables of top-level statements that became globals, because a function uses them.
    pub promoted: FxHashMap<LocalId, GlobalId>,
    /// Every global with linkage, visible or not.
    pub linked: FxHashMap<&'a str, GlobalId>,
    /// The attributes of the declarations of globals, from which contracts are made at the end.
    pub attribute_lists: Vec<(GlobalId, &'a [crate::syntax::ast::Attribute<'a>])>,
    /// The names of all functions that the unit defines, above or below.
    pub defined_functions: FxHashSet<Name>,
    /// The undeclared names that declarators without a name are taken to have meant.
    pub forgiven: FxHashSet<Name>,
    /// The structs, unions and enums whose definition has begun.
    pub defined_tags: FxHashSet<Type>,
    /// How many globals of each name have been renamed to keep them apart.
    pub namesakes: FxHashMap<Box<str>, u32>,
    /// The library's functions that are in use and not in `linked`, by their names for the linker.
    pub library: FxHashMap<String, GlobalId>,
    pub string_ids: FxHashMap<(&'a [u8], usize), StringId>,
    /// The headers named so far, in a dialect without a preprocessor.
    pub headers: Vec<&'a str>,
    /// Every call, in a dialect without recursion.
    pub calls: Vec<CallSite>,
    pub pragmas: Pragmas,
    /// The inline bodies that calls of these functions use.
    pub wrappers: FxHashMap<GlobalId, Wrapper>,
    pub va_list: Option<Type>,
    /// Bytes of static data written so far.
    pub data_size: u64,
    /// Elements that range designators have covered so far.
    pub range_elements: u64,
    /// How many expressions and statements enclose the one being checked.
    depth: u32,
    /// The error for the first limit passed, and how many diagnostics came before it. The walk
    /// stops with the current item, and reports nothing later.
    pub exceeded: Option<(usize, Diagnostic)>,
    pub listing: Option<Listing>,
}

/// A checked function, before it is known whether it is needed.
pub(super) struct Definition {
    pub function: Function,
    pub uses: Vec<GlobalId>,
    /// Errors in a system header's function, which count only if it is needed.
    pub held_errors: Vec<Diagnostic>,
}

/// The state that belongs to one function, or to the top level.
#[derive(Default)]
pub(super) struct Frame {
    pub body: Body,
    pub function: Option<Current>,
    pub calls_setjmp: bool,
    /// In a [`Wrapper`], the sizes that it has asked for so far.
    pub size_parameters: Option<Vec<SizeParameter>>,
    pub jumps: Jumps,
    /// The statements of all open blocks.
    pub statements: Vec<StmtId>,
    /// Assignments of array lengths that the latest types need evaluated first.
    pub pending_lengths: Vec<ExprId>,
    /// The globals that evaluated expressions name.
    pub uses: Vec<GlobalId>,
    /// The names already reported as undeclared.
    pub undeclared: FxHashSet<Name>,
    /// The values of operations on nothing but literals, where faults in those are errors.
    pub literal_values: FxHashMap<ExprId, u128>,
    /// The values of the `const` scalars that start with a constant, for static initialisers.
    pub constant_locals: FxHashMap<LocalId, Constant>,
    /// The expression that gives each variable length.
    pub lengths: FxHashMap<LocalId, ExprId>,
    /// The variable whose initialiser is being checked.
    pub initializing: Option<LocalId>,
    /// Whether the walk is under `sizeof` or its like.
    pub is_unevaluated: bool,
    /// Whether the walk is in the parameters of a function that is only declared.
    pub is_in_prototype: bool,
}

/// The function whose body is being checked.
#[derive(Clone, Copy)]
pub(super) struct Current {
    /// `None` while its parameters are being declared.
    pub global: Option<GlobalId>,
    pub name: Ident,
    /// The result type as written, which for `main` may differ from its signature's.
    pub result: Type,
    pub result_span: Span,
    /// The text of its body, in a file.
    pub body_span: Span,
    pub has_return: bool,
}

impl<'a> Checker<'a> {
    pub fn new(ast: &'a Ast<'a>, dialect: &'a Dialect, sources: &'a SourceMap) -> Checker<'a> {
        let rules = &dialect.rules;
        Checker {
            ast,
            dialect,
            rules,
            sources,
            int: Type::integer(rules.int_bits.into(), true).unwrap_or(Type::INT),
            float: match rules.float_bits {
                32 => Type::FLOAT,
                64 => Type::DOUBLE,
                _ => Type::LONG_DOUBLE,
            },
            types: Types::default(),
            globals: Arena::new(),
            strings: Arena::new(),
            definitions: Vec::new(),
            diagnostics: Vec::new(),
            scopes: Scopes::new(ast.names.count()),
            frame: Frame::default(),
            top_level: None,
            promoted: FxHashMap::default(),
            attribute_lists: Vec::new(),
            linked: FxHashMap::default(),
            defined_functions: FxHashSet::default(),
            forgiven: FxHashSet::default(),
            defined_tags: FxHashSet::default(),
            namesakes: FxHashMap::default(),
            library: FxHashMap::default(),
            string_ids: FxHashMap::default(),
            headers: Vec::new(),
            calls: Vec::new(),
            pragmas: Pragmas::new(&rules.switches),
            wrappers: FxHashMap::default(),
            va_list: None,
            data_size: 0,
            range_elements: 0,
            depth: 0,
            exceeded: None,
            listing: None,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.dialect.grammar.has(feature)
    }

    pub fn has_c_typing(&self) -> bool {
        self.rules.typing == Typing::C
    }

    pub fn text(&self, ident: Ident) -> &'a str {
        self.ast.text(ident.name)
    }

    /// The signature of the function that is being checked, as its callers see it.
    pub fn own_signature(&self) -> Option<&Signature> {
        self.types.signature(self.globals[self.frame.function?.global?].ty)
    }

    pub fn is_system(&self, span: Span) -> bool {
        self.sources.is_system(span)
    }

    /// Whether the parser had to guess at any of `span`, so that what it declares is unknown.
    pub fn is_damaged(&self, span: Span) -> bool {
        self.ast.has_damage() && self.ast.is_damaged(self.sources.in_file(span))
    }

    /// A type as the dialect spells it.
    pub fn spell(&self, ty: Type) -> String {
        let own = [(self.int, self.rules.int_name), (self.float, "float")];
        self.types.spell(ty, if self.has_c_typing() { &[] } else { &own })
    }

    /// Records a diagnostic, and gives the invalid expression that stands for its subject.
    #[cold]
    pub fn report(&mut self, diagnostic: Diagnostic) -> ExprId {
        let span = diagnostic.span;
        self.diagnostics.push(diagnostic);
        self.invalid(span)
    }

    #[cold]
    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> ExprId {
        self.report(Diagnostic::error(code, span, message))
    }

    /// Reports that a limit is passed, unless one was before.
    #[cold]
    pub fn exceed(&mut self, span: Span, message: String) {
        let reported = self.diagnostics.len();
        self.exceeded.get_or_insert((reported, Diagnostic::error(Code::Limit, span, message)));
    }

    /// Runs `walk` one level further down the tree, unless that passes the limit.
    #[inline(always)]
    pub fn descend<T>(&mut self, span: Span, walk: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth == limits::CHAIN {
            self.exceed_chain(span);
            return None;
        }
        self.depth += 1;
        let result = stack::grow(|| walk(self));
        self.depth -= 1;
        Some(result)
    }

    #[cold]
    #[inline(never)]
    fn exceed_chain(&mut self, span: Span) {
        let limit = limits::CHAIN;
        self.exceed(
            span,
            format!("more than {limit} operators, `else if`s or labels in one chain"),
        );
    }

    /// Reports that `operand` has the wrong type, as "`demand`, but this is `type`".
    #[cold]
    pub fn wrong_type(&mut self, operand: ExprId, demand: &str) -> ExprId {
        let Expr { ty, span, .. } = self.frame.body[operand];
        if ty.is_error() {
            return self.invalid(span);
        }
        self.error(Code::TypeMismatch, span, format!("{demand}, but this is `{}`", self.spell(ty)))
    }

    #[cold]
    pub fn bad_declaration(&mut self, span: Span, message: impl Into<String>) -> Type {
        self.error(Code::InvalidDeclaration, span, message);
        Type::ERROR
    }

    #[cold]
    pub fn unsupported(&mut self, span: Span, what: &str) -> ExprId {
        self.error(Code::Unsupported, span, format!("{what} is not supported"))
    }

    /// Reports something that changes the code in a way that we cannot, unless no code is made.
    #[cold]
    pub fn refuse_code(&mut self, span: Span, what: &str) {
        if !self.rules.switches.has(Switch::ONLY_CHECKS) {
            self.unsupported(span, what);
        }
    }

    /// Reports something that C17 forbids and C compilers accept. The walk goes on as they do.
    #[cold]
    pub fn tolerate(&mut self, finding: Diagnostic) {
        if !self.rules.tolerates_lax_c {
            let code = match finding.code {
                Code::IncompatiblePointer => Code::TypeMismatch,
                code => code,
            };
            let error = Diagnostic::error(code, finding.span, finding.message);
            self.diagnostics.push(Diagnostic {
                labels: finding.labels,
                help: finding.help,
                ..error
            });
        } else if !self.is_system(finding.span) {
            self.diagnostics.push(finding);
        }
    }

    /// Reports a form that only GNU C gives a meaning.
    #[cold]
    pub fn gnu_extension(&mut self, span: Span, message: &str) {
        self.tolerate_as_gnu(Diagnostic::finding(Code::GnuExtension, span, message));
    }

    /// Reports `what`, at `span`, if C is held to the standard.
    pub fn beyond_iso(&mut self, span: Span, what: &str) {
        if self.has(Feature::FullC) && !self.has(Feature::GnuSyntax) {
            self.gnu_extension(span, &format!("ISO C has no {what}"));
        }
    }

    #[cold]
    pub fn tolerate_as_gnu(&mut self, finding: Diagnostic) {
        self.tolerate(finding.with_note(self.dialect.gnu_note()));
    }

    #[cold]
    pub fn nonconforming(&mut self, span: Span, message: impl Into<String>) {
        self.tolerate(Diagnostic::finding(Code::Nonconforming, span, message));
    }

    /// Reports that `name` clashes with the declaration at `earlier`.
    #[cold]
    pub fn redeclared(&mut self, name: Ident, problem: &str, earlier: Span) {
        let message = format!("`{}` {problem}", self.text(name));
        let error = Diagnostic::error(Code::Redeclared, name.span, message);
        self.diagnostics.push(error.with_label(earlier, "the earlier declaration is here"));
    }

    pub fn may_suggest(&self) -> bool {
        self.diagnostics.len() < MOST_SUGGESTIONS
    }

    /// Adds to `error` the candidate that `name` is most likely a typo of, if there is one.
    pub fn with_suggestion<'n>(
        &self,
        error: Diagnostic,
        name: Ident,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Diagnostic {
        match self.may_suggest().then(|| nearest_name(self.text(name), candidates)).flatten() {
            Some(nearest) => error.with_fix(Fix::suggest(
                format!("did you mean `{nearest}`?"),
                name.span,
                nearest,
            )),
            None => error,
        }
    }

    /// Runs `walk` over an operand that is never evaluated.
    pub fn unevaluated<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.frame.is_unevaluated, true);
        let result = walk(self);
        self.frame.is_unevaluated = before;
        result
    }
}

/// "1 argument", "2 arguments".
pub(super) fn count_of(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
