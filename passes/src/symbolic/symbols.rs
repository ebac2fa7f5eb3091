//! The unknowns of one execution, and what holds of each on every path.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{self, BinaryOp, FuncId, GlobalId, Type};
use minicopt_core::source::Span;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::value::{Location, SVal, values_of};
use crate::logic::{Constraint, Interval, Symbol, Term, Terms};

/// Addresses are positive, and far from wrapping around.
const ADDRESSES: Interval = Interval::between(1, 1 << 62);
const NULLABLE: Interval = Interval::between(0, 1 << 62);

/// Where an object lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Storage {
    /// Anywhere.
    Unknown,
    /// Anywhere but in the frame of the function at hand.
    Caller,
    /// Somewhere in the object at this address, as the result of a search is.
    Inside(Symbol),
    /// Nowhere: the address is null.
    Null,
    Stack,
    /// In a scope that was left at this place, in an earlier iteration of a loop.
    Expired(Span),
    Heap,
    Global(GlobalId),
    Function(FuncId),
}

impl Storage {
    /// Whether the object differs from every other identified one.
    pub(crate) fn is_identified(self) -> bool {
        !matches!(self, Storage::Unknown | Storage::Caller | Storage::Inside(_))
    }
}

/// What an address points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Object {
    pub storage: Storage,
    /// Its size in bytes.
    pub size: Option<Term>,
    /// The size of an element, if it is declared as an array; else 0.
    pub element_size: u64,
    /// Where it is declared or allocated, or where a null pointer comes from.
    pub origin: Location,
}

impl Object {
    pub(super) fn new(storage: Storage, size: Option<Term>, origin: Location) -> Object {
        Object { storage, size, element_size: 0, origin }
    }
}

/// An array inside a struct, which a pointer to it must not leave.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    /// Its offset in the object.
    pub start: Term,
    pub size: i64,
    /// The array's text.
    pub member: Span,
}

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Origin {
    Unknown,
    /// What a function gave of which nothing is known. It depends on no other symbol.
    Choice,
    Argument(u32),
    /// The address of a function or global.
    Named(ir::Symbol),
    /// What memory held at this address when the function was entered.
    Initial(SVal, Type),
    /// The length that the string at this address had then.
    Length(SVal),
    /// 1 if the constraint holds, and else 0.
    Truth(Constraint),
    /// What an operation gives that is not linear.
    Binary(BinaryOp, Type, Term, Term),
    /// A term, wrapped into a type that is read as signed or not.
    Wrapped(Term, Type, bool),
    Magnitude(Term),
    /// What memory held when it was last seen. Unknown code may have changed it since, so that
    /// nothing follows from it; but no path that needs such a change is reported.
    Presumed(SVal),
}

impl Origin {
    /// The same origin with other operands, if `map` has one for each.
    pub(super) fn map(self, mut map: impl FnMut(SVal) -> Option<SVal>) -> Option<Origin> {
        let mut term = |term: Term| Some(map(term.into())?.term);
        Some(match self {
            Origin::Unknown | Origin::Choice | Origin::Argument(_) | Origin::Named(_) => self,
            Origin::Truth(it) => Origin::Truth(it.relation.of(term(it.term)?)),
            Origin::Binary(op, ty, a, b) => Origin::Binary(op, ty, term(a)?, term(b)?),
            Origin::Wrapped(sum, ty, is_signed) => Origin::Wrapped(term(sum)?, ty, is_signed),
            Origin::Magnitude(number) => Origin::Magnitude(term(number)?),
            Origin::Initial(at, ty) => Origin::Initial(map(at)?, ty),
            Origin::Length(at) => Origin::Length(map(at)?),
            Origin::Presumed(earlier) => Origin::Presumed(map(earlier)?),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SymbolInfo {
    pub origin: Origin,
    pub ty: Type,
    /// The result of the same operation on what its operands are presumed to be.
    twin: Symbol,
    /// The index of its object, if it is an address.
    object: u32,
    /// Whether it is an integer that nothing has read as signed or as unsigned yet.
    pub is_signless: bool,
    /// Whether it follows from the arguments and from what memory held on entry.
    pub is_input: bool,
    is_exposed: bool,
    /// Up to which position it matters whether it has one value.
    pub watched_until: u32,
}

impl SymbolInfo {
    fn new(ty: Type) -> SymbolInfo {
        let (is_signless, is_input, is_exposed, object, watched_until) = Default::default();
        let origin = Origin::Unknown;
        SymbolInfo {
            origin,
            ty,
            twin: Symbol::NONE,
            object,
            is_signless,
            is_input,
            is_exposed,
            watched_until,
        }
    }
}

/// All symbols so far.
#[derive(Debug)]
pub(super) struct Symbols {
    pub terms: Terms,
    info: Vec<SymbolInfo>,
    objects: Vec<Object>,
    windows: Vec<Window>,
    by_origin: FxHashMap<Origin, Symbol>,
    /// What the instruction at hand has made so far.
    recent: SmallVec<[((u32, SVal), SVal); 4]>,
    /// The objects that have been exposed, in that order.
    exposures: Vec<Symbol>,
    /// Every earlier symbol counts as exposed.
    exposed_below: Symbol,
    /// The null pointer that has no origin yet.
    pub null: SVal,
}

impl std::ops::Index<Symbol> for Symbols {
    type Output = SymbolInfo;

    #[inline]
    fn index(&self, symbol: Symbol) -> &SymbolInfo {
        &self.info[symbol.index()]
    }
}

impl std::ops::IndexMut<Symbol> for Symbols {
    #[inline]
    fn index_mut(&mut self, symbol: Symbol) -> &mut SymbolInfo {
        &mut self.info[symbol.index()]
    }
}

impl Symbols {
    pub fn new() -> Symbols {
        let shared = [Storage::Unknown, Storage::Caller];
        let mut symbols = Symbols {
            terms: Terms::new(),
            info: Vec::with_capacity(64),
            objects: shared.map(|storage| Object::new(storage, None, Location::default())).into(),
            windows: Vec::new(),
            by_origin: FxHashMap::default(),
            recent: SmallVec::new(),
            exposures: Vec::new(),
            exposed_below: Symbol::NONE,
            null: SVal::default(),
        };
        let reserved = symbols.number(Interval::ALL);
        debug_assert_eq!(reserved, SVal::unassigned_base());
        symbols.null = symbols.null_from(Location::default());
        symbols
    }

    /// What `symbol` stands for. The decision procedure makes symbols of its own, which have none.
    pub fn origin(&self, symbol: Symbol) -> Origin {
        self.info.get(symbol.index()).map_or(Origin::Unknown, |info| info.origin)
    }

    #[inline]
    fn add(&mut self, info: SymbolInfo, bounds: Interval) -> Symbol {
        let symbol = self.terms.free(bounds);
        self.info.resize(symbol.index() + 1, info);
        symbol
    }

    pub fn number(&mut self, bounds: Interval) -> Symbol {
        self.add(SymbolInfo::new(Type::I128), bounds)
    }

    /// Any value of type `ty`.
    pub fn unknown(&mut self, ty: Type) -> SVal {
        let info = SymbolInfo::new(ty);
        match ty {
            Type::Void => SVal::default(),
            Type::Ptr => self.pointer(Storage::Unknown),
            Type::I1 => self.add(info, values_of(ty, false)).into(),
            Type::Int(_) => {
                let bounds = values_of(ty, true).hull(values_of(ty, false));
                self.add(SymbolInfo { is_signless: true, ..info }, bounds).into()
            }
            _ => self.add(info, Interval::ALL).into(),
        }
    }

    /// Decides how the symbols of `term` are read, where that is still open.
    #[inline]
    pub fn give_sign(&mut self, term: Term, is_signed: bool) {
        let parts = self.terms.parts(term).map(|part| part.0);
        for symbol in parts.filter(|&it| self[it].is_signless).collect::<SmallVec<[_; 2]>>() {
            self[symbol].is_signless = false;
            self.terms.set_bounds(symbol, values_of(self[symbol].ty, is_signed));
        }
    }

    /// A pointer, perhaps null, to an object that is not identified.
    pub fn pointer(&mut self, storage: Storage) -> SVal {
        let object = u32::from(storage == Storage::Caller);
        SVal::address(self.add(SymbolInfo { object, ..SymbolInfo::new(Type::Ptr) }, NULLABLE))
    }

    /// The address of a new object. An allocation may fail, so one on the heap may be null.
    pub fn address_of(&mut self, object: Object) -> SVal {
        let bounds = match object.storage {
            Storage::Null => Interval::exactly(0),
            Storage::Heap | Storage::Inside(_) => NULLABLE,
            _ => ADDRESSES,
        };
        let info = SymbolInfo { object: self.objects.len() as u32, ..SymbolInfo::new(Type::Ptr) };
        self.objects.push(object);
        SVal::address(self.add(info, bounds))
    }

    pub fn null_from(&mut self, origin: Location) -> SVal {
        self.address_of(Object::new(Storage::Null, None, origin))
    }

    /// The value that has `origin`, which `make` makes on first need as a single symbol.
    pub fn derived(&mut self, origin: Origin, make: impl FnOnce(&mut Symbols) -> SVal) -> SVal {
        if let Some(&symbol) = self.by_origin.get(&origin) {
            return self.value_of(symbol);
        }
        let value = make(self);
        let symbol = self.set_origin(value, origin);
        self.by_origin.insert(origin, symbol);
        if let Origin::Binary(..) | Origin::Wrapped(..) = origin
            && let Some(earlier) =
                origin.map(|it| Some(self.canonical(it))).filter(|&it| it != origin)
        {
            let (info, bounds) = (self[symbol], self.terms.bounds(symbol));
            self[symbol].twin = self.by_origin.get(&earlier).copied().unwrap_or_else(|| {
                let twin = self.add(info, bounds);
                self.set_origin(twin.into(), earlier);
                *self.by_origin.entry(earlier).or_insert(twin)
            });
        }
        value
    }

    /// Presumes that the new symbol `value` is `earlier`, and reads it with the same sign.
    pub fn presume(&mut self, value: SVal, earlier: SVal) {
        self.set_origin(value, Origin::Presumed(earlier));
        if let Some(old) = earlier.term.as_symbol().filter(|&it| !self[it].is_signless) {
            self.give_sign(value.term, self.terms.bounds(old).min() < 0);
        }
    }

    /// What `symbol` is, unless unknown code has changed memory.
    #[inline]
    pub fn presumed(&self, symbol: Symbol) -> Option<SVal> {
        match *self.info.get(symbol.index())? {
            SymbolInfo { origin: Origin::Presumed(earlier), .. } => Some(earlier),
            SymbolInfo { twin, .. } => (twin != Symbol::NONE).then(|| twin.into()),
        }
    }

    /// Says what the new symbol `value` stands for, and gives it.
    pub fn set_origin(&mut self, value: SVal, origin: Origin) -> Symbol {
        let symbol = value.object().or(value.term.as_symbol()).expect("it is one symbol");
        let is_input = !matches!(origin, Origin::Unknown | Origin::Choice | Origin::Presumed(_))
            && origin.map(|operand| self.is_input(operand).then_some(operand)).is_some();
        (self[symbol].origin, self[symbol].is_input) = (origin, is_input);
        symbol
    }

    #[inline]
    pub fn value_of(&self, symbol: Symbol) -> SVal {
        if self[symbol].ty == Type::Ptr { SVal::address(symbol) } else { symbol.into() }
    }

    /// What `make` gave for `key` during the instruction at hand. States that run it side by side
    /// so get the same unknowns, and agree when they merge.
    #[inline]
    pub fn shared(&mut self, key: (u32, SVal), make: impl FnOnce(&mut Symbols) -> SVal) -> SVal {
        self.recent.iter().find(|entry| entry.0 == key).map(|entry| entry.1).unwrap_or_else(|| {
            let value = make(self);
            self.recent.push((key, value));
            value
        })
    }

    #[inline]
    pub fn start_instruction(&mut self) {
        self.recent.clear();
    }

    /// The symbols that `value` is made of.
    #[inline]
    pub fn within(&self, value: SVal) -> impl Iterator<Item = Symbol> + '_ {
        value.object().into_iter().chain(self.terms.parts(value.term).map(|part| part.0))
    }

    /// Whether a caller can tell what `value` is.
    #[inline]
    pub fn is_input(&self, value: SVal) -> bool {
        self.within(value).all(|symbol| self[symbol].is_input)
    }

    /// `value` as one number. A null pointer that was written so adds nothing.
    pub fn flatten(&mut self, value: SVal) -> Option<Term> {
        match value.object().filter(|&base| self.storage(base) != Storage::Null) {
            Some(base) => self.terms.add(value.term, 1, base.into()),
            None => Some(value.term),
        }
    }

    /// `value` with what it is presumed to be in place of a reloaded base or index.
    pub fn canonical(&self, value: SVal) -> SVal {
        let presumed = |symbol| self.presumed(symbol);
        let index = value.term.direction.as_symbol().and_then(presumed);
        let index = index.and_then(|it| it.term.scaled(value.term.factor.into()));
        let term = index.and_then(|it| it.shifted(value.term.offset)).unwrap_or(value.term);
        let base = presumed(value.base).filter(|it| it.term == Term::default());
        SVal { base: base.map_or(value.base, |it| it.base), window: 0, term }
    }

    #[inline]
    pub fn object(&self, address: Symbol) -> &Object {
        &self.objects[self[address].object as usize]
    }

    #[inline]
    pub fn storage(&self, address: Symbol) -> Storage {
        self.object(address).storage
    }

    /// The address of the object that `address` points into, if that is known apart from it.
    pub fn whole_of(&self, address: Symbol) -> Symbol {
        if let Storage::Inside(whole) = self.storage(address) { whole } else { address }
    }

    /// `pointer`, marked as pointing to the start of the array `member`.
    pub fn confined(&mut self, pointer: SVal, member: Span, size: i64) -> SVal {
        self.windows.push(Window { start: pointer.term, size, member });
        SVal { window: self.windows.len() as u32, ..pointer }
    }

    #[inline]
    pub fn window(&self, pointer: SVal) -> Option<Window> {
        Some(self.windows[pointer.window.checked_sub(1)? as usize])
    }

    /// Notes that pointers which are not followed may from now on point where `value` does.
    #[inline]
    pub fn expose(&mut self, value: SVal) {
        if !self.is_exposed(value.base) {
            self[value.base].is_exposed = true;
            self.exposures.push(value.base);
        }
    }

    pub fn expose_all(&mut self) {
        self.exposed_below = self.terms.next_symbol();
    }

    /// Whether code that is not given `address` may find the object all the same.
    #[inline]
    pub fn is_exposed(&self, address: Symbol) -> bool {
        !matches!(self.storage(address), Storage::Stack | Storage::Heap)
            || self[address].is_exposed
            || address < self.exposed_below
    }

    pub fn exposures(&self) -> &[Symbol] {
        &self.exposures
    }

    /// Whether two different addresses may lie in one object.
    #[inline]
    pub fn may_alias(&self, a: Symbol, b: Symbol) -> bool {
        // A pointer cannot point to what was allocated after it, nor a caller's into this frame.
        let may_be = |known: Symbol, other: Symbol| match self.storage(known) {
            Storage::Stack | Storage::Heap => {
                self.is_exposed(known) && known < other && !self[other].is_input
            }
            storage => matches!(storage, Storage::Global(_)),
        };
        match (self.storage(a).is_identified(), self.storage(b).is_identified()) {
            (true, true) => false,
            (true, false) => may_be(a, b),
            (false, true) => may_be(b, a),
            (false, false) => true,
        }
    }
}
