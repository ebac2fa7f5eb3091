//! What is decided before any term is made: which calls are inlined, and which slots and loops of
//! the two versions belong together. A poor choice here can cost a proof, but never gives one.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{
    Access, Block, Cfg, Declarations, DomTree, FuncFlags, Function, Label, Loop, Loops, Op, Slot,
    Type, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Doubt;
use crate::term::{Object, ObjectKind};
use crate::versions::{Subject, Version, for_each_use};

/// How many instructions a function may have with its callees inlined.
const MOST_INLINED: usize = 1 << 14;

/// How often a recursive call may have been inlined into itself.
const MOST_UNFOLDED: usize = 4;

/// A label that means the same in another function.
pub(super) type Name<'a> = (&'a str, u32);

pub(super) fn name_of(func: &Function, label: Label) -> Name<'_> {
    (func.stem_text(label.stem), label.number)
}

/// The function at hand, or a callee at one place where it is inlined.
pub(super) struct Instance<'a> {
    pub func: &'a Function,
    pub decls: &'a Declarations,
    pub result: Type,
    pub loops: Loops,
    /// The instance for each inlined call.
    pub callees: FxHashMap<Value, usize>,
    /// The index of each slot in [`Layout::slots`].
    pub slots: Vec<usize>,
    /// The loops that have a partner. The others are unrolled.
    pub pairs: FxHashMap<Loop, Pairing>,
}

#[derive(Clone, Copy)]
pub(super) struct Pairing {
    pub number: usize,
    /// Whether the partner has this loop's header at its end.
    pub is_rotated: bool,
}

/// The instances of each version, the function itself first, and the slots of both.
pub(crate) struct Layout<'a> {
    pub(super) instances: [Vec<Instance<'a>>; 2],
    pub(super) slots: Vec<Object>,
    pub(super) slot_stems: Vec<&'a str>,
}

/// The callees that the later version seems to have inlined.
pub(crate) fn inlined_callees<'a>(subject: &Subject<'a>) -> FxHashSet<&'a str> {
    let (versions, mut chosen) = (subject.versions, FxHashSet::default());
    let may_inline = |name: &'a str| {
        let Some((decl, body)) = versions.before.decl(name).zip(versions.before.body(name)) else {
            return false;
        };
        let needs_frame = |inst| {
            matches!(body.op(inst), Op::Alloca { .. } | Op::FrameAddress | Op::StackRestore(_))
        };
        decl.has_final_body()
            && decl.signature.abi == Default::default()
            && !body.all_insts().any(needs_frame)
    };
    let [before, after] = subject.bodies();
    let has_grown = after.all_insts().count() > before.all_insts().count();
    loop {
        let Ok(sides) = instances(subject, &chosen) else { return chosen };
        let mut surplus = BTreeMap::new();
        for (instances, change) in sides.iter().zip([1, -1]) {
            for Instance { func, decls, .. } in instances {
                for id in func.all_insts().filter_map(|inst| decls.direct_callee(func, inst)) {
                    *surplus.entry(decls.funcs[id].name.as_str()).or_insert(0) += change;
                }
            }
        }
        let is_inlined = |name, count: i32| count > 0 || has_grown && is_recursive(subject, name);
        surplus.retain(|&name, &mut count| {
            is_inlined(name, count) && !chosen.contains(name) && may_inline(name)
        });
        if surplus.is_empty() {
            return chosen;
        }
        chosen.extend(surplus.into_keys());
    }
}

/// Whether a call of `name` may lead back to that function or to the subject.
fn is_recursive<'a>(subject: &Subject<'a>, name: &'a str) -> bool {
    let mut reached = subject.versions.each().into_iter().flat_map(|it| it.reachable(name, true));
    reached.any(|it| it == name || it == subject.name)
}

/// The instances, with recursive calls inlined as deep as makes the two versions most alike in size.
fn instances<'a>(
    subject: &Subject<'a>,
    inlined: &FxHashSet<&'a str>,
) -> Result<[Vec<Instance<'a>>; 2], Doubt> {
    let recursive: FxHashSet<_> =
        inlined.iter().copied().filter(|it| is_recursive(subject, it)).collect();
    let size = |instances: &[Instance<'_>]| -> usize {
        let computing = |it: &Instance<'_>| {
            it.func.all_insts().count() - it.func.blocks().count() - it.callees.len()
        };
        instances.iter().map(computing).sum()
    };
    let depths = 1..=if recursive.is_empty() { 0 } else { MOST_UNFOLDED };
    let deeper = depths.map_while(|depth| unfolded(subject, inlined, &recursive, depth).ok());
    let all = [unfolded(subject, inlined, &recursive, 0)?].into_iter().chain(deeper);
    Ok(all.min_by_key(|[before, after]| size(before).abs_diff(size(after))).expect("there is one"))
}

fn unfolded<'a>(
    subject: &Subject<'a>,
    inlined: &FxHashSet<&str>,
    recursive: &FxHashSet<&str>,
    depth: usize,
) -> Result<[Vec<Instance<'a>>; 2], Doubt> {
    let [before, after] = subject.versions.each().map(|version| {
        let mut all = vec![Instance::new(version, subject.name)?];
        // In the later version, two recursive functions could each be proved by the other.
        let mut depths_left =
            vec![if std::ptr::eq(version, &subject.versions.before) { depth } else { 0 }];
        let (mut next, mut size) = (0, 0);
        while let Some(&Instance { func, decls, .. }) = all.get(next) {
            for inst in func.all_insts() {
                let Some(decl) = decls.direct_callee(func, inst).map(|id| &decls.funcs[id]) else {
                    continue;
                };
                // Both versions get the earlier body: the later one is validated on its own.
                let earlier = &subject.versions.before;
                if inlined.contains(decl.name.as_str())
                    && earlier.decl(&decl.name).is_some_and(|it| it.signature == decl.signature)
                    && let Some(body) = earlier.body(&decl.name)
                    && let Some(left) =
                        depths_left[next].checked_sub(recursive.contains(decl.name.as_str()).into())
                {
                    size += body.value_count();
                    (size <= MOST_INLINED).then_some(()).ok_or(Doubt::OutOfBudget)?;
                    depths_left.push(left);
                    let index = all.len();
                    all[next].callees.insert(inst, index);
                    all.push(Instance::new(earlier, &decl.name)?);
                }
            }
            next += 1;
        }
        Ok(all)
    });
    Ok([before?, after?])
}

impl<'a> Instance<'a> {
    fn new(version: &Version<'a>, name: &str) -> Result<Instance<'a>, Doubt> {
        let (decl, func) = version.decl(name).zip(version.body(name)).expect("it is defined");
        let (decls, result) = (&version.module.decls, decl.signature.result);
        let cfg = Cfg::new(func);
        let loops = Loops::new(func, &cfg, &DomTree::new(func, &cfg));
        let returns_twice = |value| matches!(func.op(value), Op::FuncAddr(id) if decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE));
        if !loops.iter().all(|id| loops.is_reducible(id)) {
            return Err(Doubt::Unsupported("a loop with several entries"));
        } else if func.values().any(returns_twice) {
            return Err(Doubt::Unsupported("a call that returns twice"));
        }
        let (callees, pairs) = Default::default();
        Ok(Instance {
            func,
            decls,
            result,
            loops,
            callees,
            slots: vec![0; func.slots().len()],
            pairs,
        })
    }

    fn block_name(&self, block: Block) -> Name<'a> {
        name_of(self.func, self.func.block_label(block))
    }

    /// The slots whose address is used for more than plain accesses and comparisons.
    fn escaping_slots(&self) -> FxHashSet<Slot> {
        let (func, mut roots) = (self.func, FxHashMap::default());
        let root_of = |roots: &FxHashMap<Value, Slot>, value| match func.op(value) {
            Op::SlotAddr(slot) => Some(slot),
            _ => roots.get(&value).copied(),
        };
        for &inst in self.loops.order().iter().flat_map(|&block| func.insts(block)) {
            if let Op::PtrAdd { base, .. } | Op::Copy(base) = func.op(inst) {
                roots.extend(root_of(&roots, base).map(|slot| (inst, slot)));
            }
        }
        let mut escaping = FxHashSet::default();
        for_each_use(func, |inst, used| match func.op(inst) {
            Op::Load { access: Access::Plain, .. } | Op::MemCopy { .. } | Op::MemSet { .. } => {}
            Op::Store { value, access: Access::Plain, .. } if value != used => {}
            Op::PtrAdd { .. } | Op::Copy(_) | Op::Cmp { .. } => {}
            _ => escaping.extend(root_of(&roots, used)),
        });
        escaping
    }
}

impl<'a> Layout<'a> {
    pub fn new(
        subject: &Subject<'a>,
        inlined: &FxHashSet<&'a str>,
        pairs_loops: bool,
    ) -> Result<Layout<'a>, Doubt> {
        let mut layout = Layout {
            instances: instances(subject, inlined)?,
            slots: Vec::new(),
            slot_stems: Vec::new(),
        };
        layout.pair_slots();
        if pairs_loops {
            layout.pair_loops();
        }
        Ok(layout)
    }

    pub fn has_paired_loops(&self) -> bool {
        self.instances[0].iter().any(|instance| !instance.pairs.is_empty())
    }

    /// Slots of one shape are paired by their label, or else by their stem and their order.
    fn pair_slots(&mut self) {
        let [before, after] = [0, 1].map(|side| {
            let func = self.instances[side][0].func;
            func.slots().map(|it| name_of(func, it.1.label)).collect::<FxHashSet<_>>()
        });
        let mut indices = FxHashMap::default();
        for instances in &mut self.instances {
            let mut counts = FxHashMap::default();
            for (index, instance) in instances.iter_mut().enumerate() {
                let (func, escaping) = (instance.func, instance.escaping_slots());
                for (slot, data) in func.slots() {
                    let name = name_of(func, data.label);
                    let is_kept = index == 0 && before.contains(&name) && after.contains(&name);
                    let kind = (name.0, is_kept.then_some(name.1), data.size, data.align);
                    let count = *counts.entry(kind).and_modify(|it| *it += 1).or_insert(0);
                    let joint = *indices.entry((kind, count)).or_insert_with(|| {
                        let (size, align) = (data.size, data.align);
                        self.slots.push(Object { kind: ObjectKind::PrivateSlot, size, align });
                        self.slot_stems.push(name.0);
                        self.slots.len() - 1
                    });
                    instance.slots[slot.index()] = joint;
                    if escaping.contains(&slot) {
                        self.slots[joint].kind = ObjectKind::SharedSlot;
                    }
                }
            }
        }
    }

    /// Loops are paired by a block that they share, and the rest in their order if they are as many.
    fn pair_loops(&mut self) {
        let [mut before, mut after] = [0, 1].map(|side| {
            let mut found = Vec::new();
            list_loops(&self.instances[side], 0, &mut found);
            found
        });
        let (old, new) = (&self.instances[0][0], &self.instances[1][0]);
        let blocks: FxHashMap<_, _> =
            new.func.blocks().map(|it| (new.block_name(it), it)).collect();
        let mut pairs = Vec::new();
        // First the loops that keep their header, and then those in which it has moved.
        for keeps_header in [true, false] {
            before.retain(|&(instance, id)| {
                let header = (instance == 0).then(|| old.block_name(old.loops.header(id)));
                let block = header.and_then(|name| blocks.get(&name).copied());
                let partner = block.and_then(|block| match keeps_header {
                    true => new.loops.headed_by(block),
                    false => new.loops.innermost(block).filter(|_| is_rotatable(old, id)),
                });
                let at = partner.and_then(|it| after.iter().position(|&other| other == (0, it)));
                pairs.extend(at.map(|at| ([(0, id), after.remove(at)], !keeps_header)));
                at.is_none()
            });
        }
        if before.len() == after.len() {
            pairs.extend(before.into_iter().zip(after).map(|(a, b)| ([a, b], false)));
        }
        for (number, (sides, is_rotated)) in pairs.into_iter().enumerate() {
            for (side, (instance, id)) in sides.into_iter().enumerate() {
                let pairing = Pairing { number, is_rotated: is_rotated && side == 0 };
                self.instances[side][instance].pairs.insert(id, pairing);
            }
        }
    }
}

/// Whether the header of the loop is a test with one way into the rest of it.
fn is_rotatable(instance: &Instance<'_>, id: Loop) -> bool {
    let header = instance.loops.header(id);
    let inside = instance.func.successors(header).filter(|&it| instance.loops.contains(id, it));
    matches!(inside.collect::<Vec<_>>()[..], [body] if body != header)
        && instance.func.edges(header).len() > 1
}

fn list_loops(instances: &[Instance<'_>], index: usize, found: &mut Vec<(usize, Loop)>) {
    let Instance { func, loops, callees, .. } = &instances[index];
    for &block in loops.order() {
        found.extend(loops.headed_by(block).map(|id| (index, id)));
        for &callee in func.insts(block).iter().filter_map(|inst| callees.get(inst)) {
            minicopt_core::stack::grow(|| list_loops(instances, callee, found));
        }
    }
}
