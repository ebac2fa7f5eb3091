//! The two versions of a module, and how their symbols correspond: by name.

use std::sync::OnceLock;

use minicopt_core::ir::{
    CallSite, FuncDecl, FuncFlags, FuncId, Function, Global, GlobalFlags, Linkage, Module, Op,
    Symbol, Type, Value, text,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) struct Version<'a> {
    pub module: &'a Module,
    symbols: FxHashMap<&'a str, Symbol>,
    calls: OnceLock<Calls>,
}

/// The calls of each function, and the functions that are used in other ways.
#[derive(Default)]
struct Calls {
    sites: FxHashMap<FuncId, Vec<(FuncId, CallSite)>>,
    exposed: FxHashSet<Symbol>,
}

pub(crate) struct Versions<'a> {
    pub before: Version<'a>,
    pub after: Version<'a>,
}

/// The symbols that `func` names.
pub(crate) fn symbols_in(func: &Function) -> impl Iterator<Item = Symbol> {
    func.values().filter_map(|value| Symbol::of(func.op(value)))
}

/// Visits each use of a value in `func`, with the instruction that has it.
pub(crate) fn for_each_use(func: &Function, mut visit: impl FnMut(Value, Value)) {
    for block in func.blocks() {
        func.insts(block)
            .iter()
            .for_each(|&inst| func.for_each_operand(inst, |it| visit(inst, it)));
        let args = func.edges(block).iter().flat_map(|edge| &edge.args);
        args.for_each(|&arg| visit(func.terminator(block), func.resolve(arg)));
    }
}

/// What decides which body runs for `decl`, when, and for whom.
fn binding(decl: &FuncDecl) -> (bool, bool, bool, FuncFlags) {
    let is_defined = decl.is_defined && decl.linkage != Linkage::InlineOnly;
    (
        is_defined,
        decl.linkage == Linkage::Weak,
        is_defined && decl.linkage == Linkage::External,
        decl.flags & (FuncFlags::CONSTRUCTOR | FuncFlags::DESTRUCTOR),
    )
}

/// The first bytes of a global without the zeros at the end, and the offset, target and addend of
/// each address in it.
type Contents<'a> = (&'a [u8], Vec<(u64, &'a str, i64)>);

impl<'a> Version<'a> {
    fn new(module: &'a Module) -> Version<'a> {
        let funcs = module.decls.funcs.keys().map(Symbol::Func);
        let symbols = funcs.chain(module.decls.globals.keys().map(Symbol::Global));
        let symbols = symbols.map(|symbol| (module.decls.name(symbol), symbol)).collect();
        Version { module, symbols, calls: OnceLock::new() }
    }

    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).copied()
    }

    pub fn id(&self, name: &str) -> Option<FuncId> {
        if let Symbol::Func(id) = self.symbol(name)? { Some(id) } else { None }
    }

    pub fn decl(&self, name: &str) -> Option<&'a FuncDecl> {
        Some(&self.module.decls.funcs[self.id(name)?])
    }

    pub fn body(&self, name: &str) -> Option<&'a Function> {
        self.module.body(self.id(name)?)
    }

    pub fn global(&self, name: &str) -> Option<&'a Global> {
        let Symbol::Global(id) = self.symbol(name)? else { return None };
        Some(&self.module.decls.globals[id])
    }

    /// The names of the symbols that `name` leads to: by initialisers, and perhaps by bodies.
    pub fn reachable(&self, name: &'a str, follows_bodies: bool) -> Vec<&'a str> {
        let named = |symbol| self.module.decls.name(symbol);
        let mut pending: Vec<_> = self.body(name).into_iter().flat_map(symbols_in).collect();
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(symbol) = pending.pop() {
            if seen.insert(symbol) {
                found.push(named(symbol));
                let init = self.global(named(symbol)).and_then(|global| global.init.as_ref());
                pending.extend(init.iter().flat_map(|it| &it.relocations).map(|it| it.target));
                let body = self.body(named(symbol)).filter(|_| follows_bodies);
                pending.extend(body.into_iter().flat_map(symbols_in));
            }
        }
        found
    }

    fn contents(&self, global: &'a Global) -> Option<Contents<'a>> {
        let (init, decls) = (global.init.as_ref()?, &self.module.decls);
        let length = init.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let addresses =
            init.relocations.iter().map(|it| (it.offset, decls.name(it.target), it.addend));
        Some((&init.bytes[..length], addresses.collect()))
    }

    /// Whether the function `name` can neither write to `global` nor let another do so.
    fn only_reads(&self, name: &str, global: &Global) -> bool {
        let (Some(func), Some(symbol)) = (self.body(name), self.symbol(&global.name)) else {
            return false;
        };
        let mut users: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for_each_use(func, |inst, used| users.entry(used).or_default().push(inst));
        let mut pending: Vec<_> =
            func.values().filter(|&it| func.op(it) == symbol.address()).collect();
        while let Some(address) = pending.pop() {
            for user in users.remove(&address).unwrap_or_default() {
                match func.op(user) {
                    Op::PtrAdd { .. } | Op::Copy(_) => pending.push(user),
                    Op::Load { .. } | Op::Cmp { .. } => {}
                    Op::MemCopy { dest, .. } if dest != address => {}
                    _ => return false,
                }
            }
        }
        global.linkage == Linkage::Internal
            && self.module.decls.symbols_in_data().all(|it| it != symbol)
    }

    fn calls(&self) -> &Calls {
        self.calls.get_or_init(|| {
            let decls = &self.module.decls;
            let mut calls =
                Calls { exposed: decls.symbols_in_data().collect(), ..Calls::default() };
            for (caller, func) in self.module.functions() {
                for_each_use(func, |inst, used| match (func.op(inst), func.op(used)) {
                    (Op::Call { site, .. }, Op::FuncAddr(id))
                        if decls.direct_callee(func, inst) == Some(id)
                            && !func.call(site).args.contains(&used) =>
                    {
                        calls.sites.entry(id).or_default().push((caller, site));
                    }
                    (_, op) => calls.exposed.extend(Symbol::of(op)),
                });
            }
            calls
        })
    }

    /// Whether the module shows every call of `id`.
    fn is_private(&self, id: FuncId) -> bool {
        let decl = &self.module.decls.funcs[id];
        decl.linkage == Linkage::Internal
            && !decl.is_root()
            && !self.calls().exposed.contains(&Symbol::Func(id))
    }

    /// The values that the function `id` returns, if its body is final and it always has one.
    fn results(&self, id: FuncId) -> Option<Vec<(FuncId, Value)>> {
        let body = self.module.body(id).filter(|_| self.module.decls.funcs[id].has_final_body())?;
        let result = |block| match body.op(body.terminator(block)) {
            Op::Return(Some(result)) => Some(Some((id, result))),
            Op::Return(None) | Op::FallOff => Some(None),
            _ => None,
        };
        body.blocks().filter_map(result).collect()
    }

    /// The one constant or symbol that the function `name` returns.
    pub fn fixed_result(&self, name: &str) -> Option<Op> {
        self.fixed(self.results(self.id(name)?)?)
    }

    /// The one constant or symbol that these values can be, by way of arguments and results.
    fn fixed(&self, mut pending: Vec<(FuncId, Value)>) -> Option<Op> {
        let (mut found, mut seen) = (None, FxHashSet::default());
        while let Some((id, value)) = pending.pop() {
            let func = self.module.body(id)?;
            match func.op(value) {
                _ if !seen.insert((id, value)) => {}
                op @ (Op::Const(_) | Op::GlobalAddr(_) | Op::FuncAddr(_)) => {
                    (*found.get_or_insert(op) == op).then_some(())?;
                }
                Op::Param(index) if func.block_of(value) == Some(func.entry()) => {
                    let is_copy =
                        self.module.decls.funcs[id].signature.abi.aggregate(index as usize);
                    (self.is_private(id) && is_copy.is_none()).then_some(())?;
                    let sites = self.calls().sites.get(&id).into_iter().flatten();
                    for &(caller, site) in sites {
                        pending.push((
                            caller,
                            self.module.body(caller)?.call(site).args[index as usize],
                        ));
                    }
                }
                Op::Call { .. } => {
                    pending.extend(self.results(self.module.decls.direct_callee(func, value)?)?)
                }
                _ => return None,
            }
        }
        found
    }
}

impl<'a> Versions<'a> {
    pub fn new(before: &'a Module, after: &'a Module) -> Versions<'a> {
        Versions { before: Version::new(before), after: Version::new(after) }
    }

    pub fn each(&self) -> [&Version<'a>; 2] {
        [&self.before, &self.after]
    }

    /// Whether the function reads the same in both versions, apart from its flags.
    pub fn is_unchanged(&self, name: &str) -> bool {
        let [before, after] = self.each().map(|version| {
            let (id, decls) = (version.id(name)?, &version.module.decls);
            let text = text::print_function(decls, id, version.module.body(id)?);
            let lines = text.split_once('\n')?.1.to_owned();
            let body = version.module.body(id)?;
            let params = body.params(body.entry()).iter();
            let params: Vec<_> = params.map(|&it| text::value_name(decls, body, it)).collect();
            Some((&decls.funcs[id].signature, params, lines))
        });
        before == after
    }

    /// A symbol that the function `name` leads to, and that is not the same thing in both versions.
    pub fn altered_symbol(&self, name: &'a str) -> Option<&'a str> {
        let reached = self.each().into_iter().flat_map(|it| it.reachable(name, false));
        reached.chain([name]).find(|&symbol| {
            let funcs = self.before.decl(symbol).zip(self.after.decl(symbol));
            match (funcs, self.before.global(symbol).zip(self.after.global(symbol))) {
                (Some((old, new)), _) => {
                    binding(old) != binding(new)
                        || old.is_defined && self.kept_params(symbol).is_none()
                }
                (_, Some((old, new))) => {
                    let is_frozen = (new.flags - old.flags).contains(GlobalFlags::CONSTANT);
                    self.before.contents(old) != self.after.contents(new)
                        || (old.size, old.align, old.linkage) != (new.size, new.align, new.linkage)
                        || (old.flags ^ new.flags).contains(GlobalFlags::THREAD_LOCAL)
                        || is_frozen && !self.after.only_reads(name, new)
                }
                _ => self.each().iter().all(|version| version.symbol(symbol).is_some()),
            }
        })
    }

    /// The globals that other modules can see, and that the later version lacks or starts otherwise.
    pub fn altered_exports(&self) -> impl Iterator<Item = &'a str> {
        let globals = self.before.module.decls.globals.values();
        let exported = globals.filter(|it| it.init.is_some() && it.linkage == Linkage::External);
        let is_altered = |old: &&'a Global| {
            self.after.global(&old.name).is_none_or(|new| {
                (old.size, old.linkage) != (new.size, new.linkage)
                    || self.before.contents(old) != self.after.contents(new)
            })
        };
        exported.filter(is_altered).map(|it| it.name.as_str())
    }

    /// For each parameter of the later version, its index in the earlier. Only a function whose
    /// calls are all in sight may lose some. There is none if the two types do not correspond.
    pub fn kept_params(&self, name: &str) -> Option<Vec<usize>> {
        let (old, new) = (&self.before.decl(name)?.signature, &self.after.decl(name)?.signature);
        if old == new {
            return Some((0..old.params.len()).collect());
        }
        let [before, after] = self.each().map(|version| {
            let (func, decls) = (version.body(name)?, &version.module.decls);
            let describe = |&it: &Value| (text::value_name(decls, func, it), func.ty(it));
            Some(func.params(func.entry()).iter().map(describe).collect::<Vec<(String, Type)>>())
        });
        let (before, after) = (before?, after?);
        let may_shrink = self.before.is_private(self.before.id(name)?)
            && self.after.is_private(self.after.id(name)?)
            && (old.result, &old.abi) == (new.result, &new.abi)
            && old.abi == Default::default()
            && after.len() < before.len();
        let kept = after.iter().map(|param| before.iter().position(|it| it == param));
        may_shrink.then(|| kept.collect())?
    }

    /// For each parameter of the earlier version, the constant that all callers pass, if the later
    /// version relies on that by not using the parameter.
    pub fn fixed_params(&self, name: &str, kept: &[usize]) -> Vec<Option<Op>> {
        let [before, after] = self.each().map(|it| it.body(name).expect("it is defined"));
        let [used_before, used_after] = [before, after].map(|func| {
            let mut used = FxHashSet::default();
            for_each_use(func, |_, value| _ = used.insert(value));
            func.params(func.entry()).iter().map(|it| used.contains(it)).collect::<Vec<_>>()
        });
        let fixed = |(index, &param): (usize, &Value)| {
            let is_used = kept.iter().position(|&it| it == index).is_some_and(|it| used_after[it]);
            (used_before[index] && !is_used)
                .then(|| self.before.fixed(vec![(self.before.id(name)?, param)]))?
        };
        before.params(before.entry()).iter().enumerate().map(fixed).collect()
    }
}

/// One function, in both versions.
pub(crate) struct Subject<'a> {
    pub versions: &'a Versions<'a>,
    pub name: &'a str,
    /// See [`Versions::kept_params`].
    pub kept: Vec<usize>,
    /// See [`Versions::fixed_params`].
    pub fixed: Vec<Option<Op>>,
}

impl<'a> Subject<'a> {
    pub fn bodies(&self) -> [&'a Function; 2] {
        self.versions.each().map(|version| version.body(self.name).expect("it is defined"))
    }
}
