//! Builds the SSA form of memory: each access is linked to the last one that may have changed
//! what it touches.
//!
//! This follows Novillo, "Memory SSA: A Unified Approach for Sparsely Representing Memory
//! Operations" (2007). Each object whose address never escapes has a chain of states to itself,
//! and all the rest of memory shares one, so the form stays linear in size.

use std::ops::Range;

use cranelift_entity::{EntityRef, entity_impl};
use minicopt_core::ir::{Block, Cfg, DomTree, EdgeRef, Frontiers, Function, Value};

use super::MemorySsa;
use super::alias::{Place, Region};
use super::effects::{self, Action, Effect, Effects, Extent};
use super::objects::{ObjectId, ObjectKind, Time};
use crate::framework::Context;

/// One effect of an instruction on memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct AccessId(u32);
entity_impl!(AccessId, "access");

/// A point where different states of one chain meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PhiId(u32);
entity_impl!(PhiId, "phi");

/// A version of one chain's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum State {
    /// As the function found it.
    Entry,
    /// As an access that is no read left it.
    After(AccessId),
    /// As it was on the edge that led to a phi.
    Phi(PhiId),
}

/// One effect of an instruction on memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    /// The instruction.
    pub inst: Value,
    /// Its block, when the analysis was made.
    pub block: Block,
    /// When it happens.
    pub time: Time,
    /// What it does.
    pub action: Action,
    /// What it touches.
    pub place: Place,
    /// The state of memory that it finds.
    pub before: State,
    /// The pointer and extent that gave the place, unless that is ambient.
    pub through: Option<(Value, Extent)>,
}

impl Access {
    /// The bytes that it touches, unless they are ambient.
    #[inline]
    pub(crate) fn region(&self) -> Option<Region> {
        match self.place {
            Place::Region(region) => Some(region),
            Place::Ambient(..) => None,
        }
    }
}

/// A point where different states of one chain meet.
#[derive(Clone, Debug)]
pub(crate) struct MemoryPhi {
    /// The block at whose start they meet.
    pub block: Block,
    pub(super) chain: ObjectId,
    inputs: Range<u32>,
}

/// The chain of all memory that is not private.
pub(super) const SHARED: ObjectId = ObjectId::NOWHERE;

impl MemorySsa {
    /// The state on each edge that leads to `phi`, in the order of [`Cfg::preds`]; none for an
    /// edge that the entry cannot reach.
    pub(crate) fn inputs(&self, phi: PhiId) -> &[Option<State>] {
        let inputs = &self.phis[phi].inputs;
        &self.phi_inputs[inputs.start as usize..inputs.end as usize]
    }

    /// Lists the accesses in dominator preorder, and notes what escapes.
    pub(super) fn collect_accesses(&mut self, func: &Function, cx: &Context<'_>, dom: &DomTree) {
        let mut effects = Effects::new();
        self.first_access = vec![None.into(); func.value_count()];
        for &block in dom.preorder() {
            for (index, &inst) in func.insts(block).iter().enumerate() {
                self.addresses.visit(func, &self.objects, dom, inst);
                effects::collect(func, cx, inst, &mut effects);
                for &effect in &effects {
                    self.add_effect(func, effect, inst, block, index);
                }
            }
        }
    }

    fn add_effect(
        &mut self,
        func: &Function,
        effect: Effect,
        inst: Value,
        block: Block,
        index: usize,
    ) {
        let time = self.objects.time(block, index);
        let mut at = |pointer, extent| {
            let region = Region::new(self.addresses.of(func, &self.objects, pointer), extent);
            (Place::Region(region), Some((pointer, extent)))
        };
        let (action, (place, through)) = match effect {
            Effect::Capture(pointer) => return self.objects.capture(pointer, block, time),
            Effect::Through(action, pointer, extent) => (action, at(pointer, extent)),
            Effect::OnSlot(action, slot) => match self.objects.of_slot(slot) {
                Some(object) => (action, at(self.objects[object].origin, Extent::Anywhere)),
                None => return,
            },
            Effect::Ambient(action, ambient) => (action, (Place::Ambient(ambient, time), None)),
        };
        if let (Action::End, Some((pointer, _))) = (action, through) {
            self.objects.end(pointer, time);
        }
        let before = State::Entry;
        let id = self.accesses.push(Access { inst, block, time, action, place, before, through });
        if self.first_access[inst.index()].is_none() {
            self.first_access[inst.index()] = id.into();
        }
    }

    pub(super) fn chain_of(&self, access: &Access) -> ObjectId {
        let object = access.through.map_or(SHARED, |(pointer, _)| self.objects.of(pointer));
        if self.objects[object].is_private() { object } else { SHARED }
    }

    /// Puts a phi of each chain in the iterated dominance frontier of its changes.
    pub(super) fn place_phis(&mut self, func: &Function, cfg: &Cfg, dom: &DomTree) {
        if func.block_count() == 1 {
            return;
        }
        let chain_of = |(id, access)| (self.chain_of(access), id);
        let mut by_chain: Vec<(ObjectId, AccessId)> = self.accesses.iter().map(chain_of).collect();
        by_chain.sort_by_key(|&(chain, _)| chain);
        let mut frontiers = Frontiers::new(func, dom);
        let (mut found, mut places) = (Vec::new(), Vec::new());
        for members in by_chain.chunk_by(|a, b| a.0 == b.0) {
            let chain = members[0].0;
            let (first, last) = (members[0].1, members[members.len() - 1].1);
            let (first, last) = (&self.accesses[first], &self.accesses[last]);
            // A slot's start that dominates all its accesses hides whatever lies above it.
            let is_scoped = matches!(self.objects[chain].kind, ObjectKind::Slot(_))
                && first.action == Action::Start
                && dom.dominates(first.block, last.block);
            let least_depth = if is_scoped { dom.depth(first.block) + 1 } else { 0 };
            let accesses = members.iter().map(|&(_, id)| &self.accesses[id]);
            let mut previous = None;
            let changes =
                accesses.filter(|access| access.action != Action::Read).map(|access| access.block);
            let blocks = changes.filter(|&block| previous.replace(block) != Some(block));
            frontiers.iterated(dom, blocks, least_depth, &mut found);
            places.extend(found.iter().map(|&block| (block, chain)));
        }
        places.sort_unstable();
        for (block, chain) in places {
            let start = self.phi_inputs.len();
            self.phi_inputs.resize(start + cfg.preds(block).len(), None);
            let inputs = start as u32..self.phi_inputs.len() as u32;
            self.phis.push(MemoryPhi { block, chain, inputs });
        }
    }

    /// Links accesses and phis to the states that reach them, in one walk of the dominator tree.
    pub(super) fn link(&mut self, func: &Function, cfg: &Cfg, dom: &DomTree) {
        let mut first_phi = vec![0; func.block_count() + 1];
        self.phis.values().for_each(|phi| first_phi[phi.block.index() + 1] += 1);
        (1..first_phi.len()).for_each(|index| first_phi[index] += first_phi[index - 1]);
        let phis_of = |block: Block| first_phi[block.index()]..first_phi[block.index() + 1];
        let mut pred_index = vec![0; cfg.edge_count()];
        for block in func.blocks() {
            for (index, &edge) in cfg.preds(block).iter().enumerate() {
                pred_index[cfg.edge_number(edge)] = index;
            }
        }

        let mut current = vec![State::Entry; self.objects.count()];
        // States to restore, each with the end of the subtree that hides it.
        let mut hidden: Vec<(u32, ObjectId, State)> = Vec::new();
        let mut next = AccessId::new(0);
        for &block in dom.preorder() {
            let subtree = dom.subtree(block);
            while let Some((_, chain, state)) = hidden.pop_if(|entry| entry.0 <= subtree.start) {
                current[chain.index()] = state;
            }
            for phi in phis_of(block).map(PhiId::new) {
                let chain = self.phis[phi].chain;
                let old = std::mem::replace(&mut current[chain.index()], State::Phi(phi));
                hidden.push((subtree.end, chain, old));
            }
            while let Some(access) = self.accesses.get(next).filter(|access| access.block == block)
            {
                let (chain, is_change) = (self.chain_of(access), access.action != Action::Read);
                self.accesses[next].before = current[chain.index()];
                if is_change {
                    let old = std::mem::replace(&mut current[chain.index()], State::After(next));
                    hidden.push((subtree.end, chain, old));
                }
                next = AccessId::new(next.index() + 1);
            }
            for (index, target) in func.successors(block).enumerate() {
                let edge = EdgeRef { from: block, index: index as u32 };
                for phi in phis_of(target).map(|phi| &self.phis[PhiId::new(phi)]) {
                    let input = phi.inputs.start as usize + pred_index[cfg.edge_number(edge)];
                    self.phi_inputs[input] = Some(current[phi.chain.index()]);
                }
            }
        }
    }
}
