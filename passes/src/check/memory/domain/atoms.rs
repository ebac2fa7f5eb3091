//! The unknowns of one run of the machine, and what holds of each on every path.

use minicopt_core::ir::{BinaryOp, FuncId, GlobalId, Symbol, Type};
use minicopt_core::source::Span;
use rustc_hash::FxHashMap;

use super::{Atom, Bounds, Claim, Linear};

/// Addresses are positive, and far from wrapping around.
const ADDRESSES: Bounds = Bounds::new(1, 1 << 62);
const NULLABLE: Bounds = Bounds::new(0, ADDRESSES.high);

/// A place in the source, perhaps inside a callee.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub span: Span,
    /// The call that leads there from the function being checked, if it lies in another.
    pub call: Span,
}

impl From<Span> for Place {
    fn from(span: Span) -> Place {
        Place { span, call: Span::NONE }
    }
}

/// Where an object lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Home {
    /// Anywhere.
    Unknown,
    /// Anywhere but in the frame of the function being checked.
    Caller,
    /// Somewhere in the object at this address, as the result of a search is.
    Inside(Atom),
    /// Nowhere: the address is null.
    Null,
    /// In the frame of the function being checked, or of a callee that is still running.
    Stack,
    /// In a frame that is gone. Its function has a finding for letting the address out.
    Returned,
    /// In a scope that was left at this place, in an earlier round of a loop.
    Expired(Span),
    Heap,
    Global(GlobalId),
    Function(FuncId),
}

impl Home {
    /// Whether the object differs from every other identified one.
    pub(crate) fn is_identified(self) -> bool {
        !matches!(self, Home::Unknown | Home::Caller | Home::Inside(_))
    }
}

/// What an address points to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Object {
    pub home: Home,
    /// Its size in bytes.
    pub size: Option<Linear>,
    /// The size of an element, if it is declared as an array; else 0.
    pub element_size: u64,
    /// Where it is declared or allocated, or where a null pointer comes from.
    pub origin: Place,
}

impl Object {
    pub(crate) fn new(home: Home, size: Option<Linear>, origin: Place) -> Object {
        Object { home, size, element_size: 0, origin }
    }
}

/// An array inside a struct, which a pointer to it must not leave.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub start: Linear,
    pub size: i64,
    /// The array's text.
    pub member: Span,
}

/// How an atom follows from others. Equal recipes give the same atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Recipe {
    Symbol(Symbol),
    /// What an operation gives that is not linear.
    Binary(BinaryOp, Type, Linear, Linear),
    /// A sum, wrapped into a type that is read as signed or not.
    Wrapped(Linear, Type, bool),
    Product(Atom, Atom),
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Number,
    /// A number of this type that nothing has read as signed or as unsigned yet.
    Signless(Type),
    /// The truth of the claim at this index.
    Truth(u32),
    /// The address of the object at this index.
    Address(u32),
    /// A zero, which confines the pointers that it is added to to the window at this index.
    Window(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct AtomData {
    pub bounds: Bounds,
    kind: Kind,
    is_exposed: bool,
    /// Whether some state may have a fact about it alone, or one that relates it to others.
    pub(super) is_tested: bool,
    pub(super) is_related: bool,
    /// Whether it hides something that one of the paths into a merge knew.
    pub is_watched: bool,
    /// Whether that is more than a null pointer: which object it points to, or that this is dead.
    pub hides_object: bool,
}

/// All atoms so far.
#[derive(Debug)]
pub(crate) struct Atoms {
    data: Vec<AtomData>,
    objects: Vec<Object>,
    claims: Vec<Claim>,
    windows: Vec<Window>,
    recipes: FxHashMap<Recipe, Atom>,
    /// The objects that have been exposed, in that order.
    exposures: Vec<Atom>,
    /// Every atom with a lower index counts as exposed.
    exposed_below: usize,
    /// The null pointer that has no origin yet.
    pub null: Atom,
}

impl std::ops::Index<Atom> for Atoms {
    type Output = AtomData;

    #[inline]
    fn index(&self, atom: Atom) -> &AtomData {
        &self.data[atom.index()]
    }
}

impl std::ops::IndexMut<Atom> for Atoms {
    #[inline]
    fn index_mut(&mut self, atom: Atom) -> &mut AtomData {
        &mut self.data[atom.index()]
    }
}

impl Atoms {
    pub(crate) fn new() -> Atoms {
        let shared = [Home::Unknown, Home::Caller];
        let mut atoms = Atoms {
            data: Vec::with_capacity(64),
            objects: shared.map(|home| Object::new(home, None, Place::default())).into(),
            claims: Vec::new(),
            windows: Vec::new(),
            recipes: FxHashMap::default(),
            exposures: Vec::new(),
            exposed_below: 0,
            null: Atom::default(),
        };
        // Index 0 marks the absence of a term.
        atoms.number(Bounds::EMPTY);
        atoms.null = atoms.null_from(Place::default());
        atoms
    }

    /// The index that the next atom gets.
    pub(crate) fn count(&self) -> usize {
        self.data.len()
    }

    fn add(&mut self, kind: Kind, bounds: Bounds) -> Atom {
        let (is_exposed, is_tested, is_related, is_watched, hides_object) = Default::default();
        self.data.push(AtomData {
            bounds,
            kind,
            is_exposed,
            is_tested,
            is_related,
            is_watched,
            hides_object,
        });
        Atom::new(self.data.len() - 1, matches!(kind, Kind::Address(_)))
    }

    pub(crate) fn number(&mut self, bounds: Bounds) -> Atom {
        self.add(Kind::Number, bounds.meet(Bounds::ANY))
    }

    /// Any integer of type `ty`.
    pub(crate) fn signless(&mut self, ty: Type) -> Atom {
        if ty == Type::I1 {
            return self.number(Bounds::of_type(ty, false));
        }
        self.add(Kind::Signless(ty), Bounds::of_type(ty, true).join(Bounds::of_type(ty, false)))
    }

    /// Any value of type `ty`. Floats are not followed, and all look like zero.
    pub(crate) fn unknown(&mut self, ty: Type) -> Linear {
        match ty {
            Type::Int(_) => self.signless(ty).into(),
            Type::Ptr => self.pointer(Home::Unknown).into(),
            _ => Linear::default(),
        }
    }

    /// Decides how the atoms of `sum` are read, where that is still open.
    #[inline]
    pub(crate) fn give_sign(&mut self, sum: &Linear, is_signed: bool) {
        for &(atom, _) in sum.terms() {
            if let Kind::Signless(ty) = self[atom].kind {
                (self[atom].kind, self[atom].bounds) =
                    (Kind::Number, Bounds::of_type(ty, is_signed));
            }
        }
    }

    /// A number that is 1 if `claim` holds, and else 0.
    pub(crate) fn truth(&mut self, claim: Claim) -> Atom {
        self.claims.push(claim);
        self.add(Kind::Truth(self.claims.len() as u32 - 1), Bounds::new(0, 1))
    }

    /// `claim`, or if it is about a truth value, what that says.
    pub(crate) fn underlying(&self, claim: Claim) -> Claim {
        let &[(atom, factor)] = claim.sum.terms() else { return claim };
        let Kind::Truth(index) = self[atom].kind else { return claim };
        let holds_for = |truth: i32| {
            claim.relation.holds_for(i128::from(claim.sum.constant) + i128::from(factor * truth))
        };
        match (holds_for(1), holds_for(0)) {
            (true, false) => self.claims[index as usize],
            (false, true) => self.claims[index as usize].negated(),
            _ => claim,
        }
    }

    /// A pointer, perhaps null, to an object that is not identified.
    pub(crate) fn pointer(&mut self, home: Home) -> Atom {
        self.add(Kind::Address(u32::from(home == Home::Caller)), NULLABLE)
    }

    /// The address of a new object. An allocation may fail, so one on the heap may be null.
    pub(crate) fn address_of(&mut self, object: Object) -> Atom {
        let bounds = match object.home {
            Home::Null => Bounds::exactly(0),
            Home::Heap | Home::Inside(_) => NULLABLE,
            _ => ADDRESSES,
        };
        self.objects.push(object);
        self.add(Kind::Address(self.objects.len() as u32 - 1), bounds)
    }

    pub(crate) fn null_from(&mut self, origin: Place) -> Atom {
        self.address_of(Object::new(Home::Null, None, origin))
    }

    /// The atom that follows from `recipe`, which `make` makes on first need.
    pub(crate) fn shared(&mut self, recipe: Recipe, make: impl FnOnce(&mut Atoms) -> Atom) -> Atom {
        self.recipes.get(&recipe).copied().unwrap_or_else(|| {
            let atom = make(self);
            self.recipes.insert(recipe, atom);
            atom
        })
    }

    #[inline]
    pub(crate) fn object(&self, address: Atom) -> &Object {
        match self[address].kind {
            Kind::Address(index) => &self.objects[index as usize],
            _ => &self.objects[0],
        }
    }

    #[inline]
    pub(crate) fn home(&self, address: Atom) -> Home {
        self.object(address).home
    }

    /// The address of the object that `address` points into, if that is known apart from it.
    pub(crate) fn whole_of(&self, address: Atom) -> Atom {
        if let Home::Inside(whole) = self.home(address) { whole } else { address }
    }

    /// `pointer`, marked as pointing to the start of the array `member`.
    pub(crate) fn confined(&mut self, pointer: Linear, member: Span, size: i64) -> Linear {
        let (start, _) = self.unconfined(pointer);
        self.windows.push(Window { start, size, member });
        let mark = self.add(Kind::Window(self.windows.len() as u32 - 1), Bounds::exactly(0));
        start.plus(mark.into()).unwrap_or(start)
    }

    /// `pointer` without such a mark, and the array that the mark stands for.
    #[inline]
    pub(crate) fn unconfined(&self, pointer: Linear) -> (Linear, Option<Window>) {
        let window = |&(atom, _): &(Atom, i32)| match self[atom].kind {
            Kind::Window(index) => {
                Some((pointer.without(atom), Some(self.windows[index as usize])))
            }
            _ => None,
        };
        let terms = if self.windows.is_empty() { &[] } else { pointer.terms() };
        terms.iter().find_map(window).unwrap_or((pointer, None))
    }

    /// Notes that the frame which holds the local at `address` is gone.
    pub(crate) fn retire(&mut self, address: Atom) {
        if let Kind::Address(index) = self[address].kind {
            self.objects[index as usize].home = Home::Returned;
        }
    }

    /// Notes that pointers which are not followed may from now on point where `value` does.
    #[inline]
    pub(crate) fn expose(&mut self, value: &Linear) {
        if let Some(base) = value.base().filter(|&base| !self.is_exposed(base)) {
            self[base].is_exposed = true;
            self.exposures.push(base);
        }
    }

    pub(crate) fn expose_all(&mut self) {
        self.exposed_below = self.count();
    }

    /// Whether code that is not given `address` may find the object all the same.
    #[inline]
    pub(crate) fn is_exposed(&self, address: Atom) -> bool {
        self[address].is_exposed
            || address.index() < self.exposed_below
            || !matches!(self.home(address), Home::Stack | Home::Heap)
    }

    pub(crate) fn exposures(&self) -> &[Atom] {
        &self.exposures
    }

    /// Whether two different addresses may lie in one object.
    pub(crate) fn may_alias(&self, a: Atom, b: Atom) -> bool {
        // A pointer cannot point to what was allocated after it.
        let may_be = |known: Atom, other: Atom| match self.home(known) {
            Home::Stack | Home::Heap => self.is_exposed(known) && known.index() < other.index(),
            home => matches!(home, Home::Global(_)),
        };
        match (self.home(a).is_identified(), self.home(b).is_identified()) {
            (true, true) => false,
            (true, false) => may_be(a, b),
            (false, true) => may_be(b, a),
            (false, false) => true,
        }
    }
}
