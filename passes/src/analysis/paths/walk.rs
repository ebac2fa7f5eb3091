//! One breadth-first search, backward from a place.
//!
//! A state is dropped if one that demands no more has been at the same place. Around a loop the
//! demands are exact for a few rounds and then widened, so that this soon happens.

use std::collections::VecDeque;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, EdgeRef, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::facts::{Conflict, Fact, Facts};
use super::frames::FrameId;
use super::terms::{Kind, MEMORY};
use super::translate::Translator;
use super::undo::{Demands, edge_demands};
use super::{Quest, Site, Start, Turn};
use crate::analysis::Range;

/// How many rounds of a loop are followed before the demands are widened.
const EXACT_ROUNDS: u32 = 3;

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Move {
    Edge(FrameId, EdgeRef),
    /// The frame makes a call that the search has entered.
    Call {
        frame: FrameId,
        call: Value,
        is_of_quest: bool,
    },
    /// The frame returns from this block.
    Return(FrameId, Block),
}

/// Which paths a search may take, and whose demands it keeps.
pub(super) enum Scope<'a> {
    /// Any path. The demands of other sites are only checked against those that are kept.
    Tracking(&'a FxHashSet<Site>),
    /// Only these moves in these frames, and all demands.
    Along(FxHashSet<Move>, FxHashSet<FrameId>),
}

impl Scope<'_> {
    pub(super) fn along(moves: &[Move]) -> Scope<'static> {
        let frame = |step: &Move| match *step {
            Move::Edge(frame, _) | Move::Call { frame, .. } | Move::Return(frame, _) => frame,
        };
        let frames = moves.iter().map(frame).chain([FrameId::ROOT]).collect();
        Scope::Along(moves.iter().copied().collect(), frames)
    }

    fn allows(&self, frame: FrameId, step: Move) -> bool {
        match self {
            Scope::Tracking(_) => true,
            Scope::Along(moves, frames) => moves.contains(&step) || !frames.contains(&frame),
        }
    }
}

pub(super) enum Outcome {
    /// A path, in the order taken.
    Path(Vec<Move>),
    /// There is none, because of these sites.
    Blocked(Vec<Site>),
    /// The budget ran out.
    Tired,
}

/// How far the quest has got.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal<S> {
    /// It is looking in this frame, and waits while the search is in any other.
    Seeking(FrameId, S),
    /// It has found its origin.
    Found,
}

/// The demands at the header of a loop that the search is going around.
#[derive(Clone)]
struct Lap {
    header: Site,
    count: u32,
    facts: Facts,
}

/// The front of one path.
#[derive(Clone)]
struct Node<S> {
    frame: FrameId,
    block: Block,
    /// How many of the block's instructions lie ahead.
    index: usize,
    goal: Goal<S>,
    facts: Facts,
    laps: Vec<Lap>,
    /// The place in reverse postorder where a path of the function at hand is long enough.
    horizon: Option<u32>,
    /// The index of its latest move.
    trail: Option<usize>,
}

/// The path ends here.
struct Dead;

pub(super) struct Walk<'w, 'a, Q: Quest> {
    translator: &'w mut Translator<'a>,
    quest: &'w Q,
    scope: Scope<'w>,
    queue: VecDeque<Node<Q::State>>,
    seen: FxHashMap<(Site, Goal<Q::State>), Vec<Facts>>,
    /// Each move, with the index of the one that follows it in a run.
    trail: Vec<(Move, Option<usize>)>,
    blamed: Vec<Site>,
}

impl<'w, 'a, Q: Quest> Walk<'w, 'a, Q> {
    pub(super) fn new(translator: &'w mut Translator<'a>, quest: &'w Q, scope: Scope<'w>) -> Self {
        let (queue, seen) = (VecDeque::new(), FxHashMap::default());
        Walk { translator, quest, scope, queue, seen, trail: Vec::new(), blamed: Vec::new() }
    }

    pub(super) fn run(mut self, start: Start<'_, Q::State>) -> Outcome {
        let enter = |frame, &call| self.translator.frames.enter(frame, call);
        let Some(frame) = start.calls.iter().try_fold(FrameId::ROOT, enter) else {
            return Outcome::Tired;
        };
        let (block, index) = self.place_of(frame, start.before);
        let (goal, mut facts) = (Goal::Seeking(frame, start.state), Facts::default());
        if let Some(pointer) = start.not_null {
            let term = self.translator.term(FrameId::ROOT, pointer);
            let fact = Fact { term, range: Range::NON_ZERO, site: (frame, block) };
            if facts.demand(&mut self.translator.terms, fact).is_err() {
                return Outcome::Blocked(Vec::new());
            }
        }
        let (laps, horizon, trail) = (Vec::new(), None, None);
        self.queue.push_back(Node { frame, block, index, goal, facts, laps, horizon, trail });
        while let Some(node) = self.queue.pop_front() {
            if self.translator.terms.steps_left() == 0 {
                return Outcome::Tired;
            }
            if let Ok(Some(end)) = self.advance(node) {
                let moves = std::iter::successors(end.trail, |&index| self.trail[index].1);
                return Outcome::Path(moves.map(|index| self.trail[index].0).collect());
            }
        }
        if self.translator.terms.steps_left() == 0 {
            Outcome::Tired
        } else {
            Outcome::Blocked(self.blamed)
        }
    }

    fn place_of(&self, frame: FrameId, inst: Value) -> (Block, usize) {
        let func = self.translator.frames[frame].func;
        let block = func.block_of(inst).expect("an instruction is in a block");
        (block, inst.index() - func.insts(block)[0].index())
    }

    /// Takes `node` to the start of its block, and queues what lies before that. Gives it back
    /// if its path is complete.
    fn advance(&mut self, mut node: Node<Q::State>) -> Result<Option<Node<Q::State>>, Dead> {
        let func = self.translator.frames[node.frame].func;
        let insts = &func.insts(node.block)[..node.index];
        self.translator.terms.spend(2 + node.facts.len() / 4);
        for (passed, &inst) in insts.iter().rev().enumerate() {
            self.translator.terms.spend(usize::from(passed % 2 == 1));
            if self.translator.terms.steps_left() == 0 || self.pass(&mut node, inst)? {
                return Ok(None);
            }
        }
        if node.block == func.entry() {
            return self.leave(node);
        }
        let position = self.translator.frames[node.frame].cfg.position(node.block);
        if node.frame == FrameId::ROOT && node.goal == Goal::Found {
            let horizon =
                *node.horizon.get_or_insert(position.saturating_sub(self.translator.horizon));
            if position < horizon {
                return self.fits_ranges(&mut node).map(|()| Some(node));
            }
        }
        self.branch_out(node).map(|()| None)
    }

    /// Steps back over `inst`, and says whether the search has gone into its callee instead.
    fn pass(&mut self, node: &mut Node<Q::State>, inst: Value) -> Result<bool, Dead> {
        let frame = node.frame;
        let (id, func) = (self.translator.frames[frame].id, self.translator.frames[frame].func);
        let op = func.op(inst);
        if let Goal::Seeking(own, state) = node.goal
            && own == frame
        {
            match self.quest.before(state, id, inst) {
                Turn::Enter(state) => {
                    let callee = self.translator.frames.enter(frame, inst).ok_or(Dead)?;
                    node.goal = Goal::Seeking(callee, state);
                    self.enter(node, callee);
                    return Ok(true);
                }
                turn => node.goal = goal_after(turn, frame)?,
            }
        }
        let is_call = matches!(op, Op::Call { .. });
        if is_call || matches!(op, Op::Assert(_) | Op::Assume(_)) {
            let demands = self.translator.demands(frame, inst).ok_or(Dead)?;
            self.demand(node, demands)?;
        }
        let has_facts = node.facts.len() > 0;
        if is_call
            && (has_facts && self.translator.is_worth_entering(&node.facts, frame, inst)
                || self.translator.is_guard(frame, inst))
            && let Some(callee) = self.translator.frames.enter(frame, inst)
        {
            self.enter(node, callee);
            return Ok(true);
        }
        if !has_facts {
            return Ok(false);
        }
        if is_call {
            self.refuse_guess(node, inst)?;
        }
        let result = self.translator.undo(&mut node.facts, frame, inst);
        self.note(result).map(|()| false)
    }

    /// Ends a path on which the quest's callee returns the result of an unknown `call`, and its
    /// caller tests that. `return fail("why")` is as likely as not to give the status of failure.
    fn refuse_guess(&mut self, node: &Node<Q::State>, call: Value) -> Result<(), Dead> {
        let Goal::Seeking(own, _) = node.goal else { return Ok(()) };
        let frames = &self.translator.frames;
        let outer = node.facts.iter().filter(|fact| frames[fact.site.0].depth < frames[own].depth);
        match self.translator.mentioned_in(outer.clone(), node.frame, call) {
            Some(_) => self.note(Err(Conflict(outer.map(|fact| fact.site).collect()))),
            None => Ok(()),
        }
    }

    /// Goes on from each exit of `callee`.
    fn enter(&mut self, node: &Node<Q::State>, callee: FrameId) {
        let frame = &self.translator.frames[callee];
        let (func, cfg) = (frame.func, frame.cfg.clone());
        self.translator.terms.spend(func.block_count() / 4);
        for &block in cfg.reverse_postorder() {
            let step = Move::Return(callee, block);
            let is_exit = matches!(func.op(func.terminator(block)), Op::Return(_) | Op::FallOff);
            if is_exit && self.scope.allows(callee, step) {
                let index = func.insts(block).len();
                let mut next = Node { frame: callee, block, index, ..node.clone() };
                let result = self.translator.undo_return(&mut next.facts, callee, block);
                if self.note(result).is_ok() {
                    self.push(next, step);
                }
            }
        }
    }

    /// Goes on from a function's entry.
    fn leave(&mut self, mut node: Node<Q::State>) -> Result<Option<Node<Q::State>>, Dead> {
        let caller = self.translator.frames[node.frame].caller;
        let mut is_of_quest = false;
        if let Goal::Seeking(own, state) = node.goal
            && own == node.frame
        {
            let call = caller.map(|(frame, call)| (self.translator.frames[frame].id, call));
            let frame = caller.map_or(own, |it| it.0);
            (node.goal, is_of_quest) = (
                goal_after(self.quest.leave(state, self.translator.frames[own].id, call), frame)?,
                true,
            );
        }
        let Some((frame, call)) = caller else {
            if node.goal != Goal::Found {
                return Err(Dead);
            }
            let result = self.translator.undo_entry(&mut node.facts);
            return self.note(result).map(|()| Some(node));
        };
        node.laps.retain(|lap| lap.header.0 != node.frame);
        let (block, index) = self.place_of(frame, call);
        self.push(Node { frame, block, index, ..node }, Move::Call { frame, call, is_of_quest });
        Ok(None)
    }

    /// Goes on along each edge into the block of `node`.
    fn branch_out(&mut self, mut node: Node<Q::State>) -> Result<(), Dead> {
        let (frame, site) = (node.frame, (node.frame, node.block));
        let cfg = self.translator.frames[frame].cfg.clone();
        let preds = cfg.preds(node.block);
        let is_back = |edge: &EdgeRef| cfg.position(edge.from) >= cfg.position(site.1);
        let is_live = |edge: &&EdgeRef| match frame {
            FrameId::ROOT => self.translator.ranges.is_edge_executable(**edge),
            _ => cfg.is_reachable(edge.from),
        };
        let edges: SmallVec<[EdgeRef; 4]> = preds.iter().filter(is_live).copied().collect();
        self.translator.terms.spend(preds.len() / 4);
        let is_header = edges.iter().any(is_back);
        let lap = is_header.then(|| self.count_lap(&mut node));
        if is_header || edges.len() > 1 || self.is_fork(site) {
            self.visit_once(&node)?;
        }
        for edge in edges {
            if self.scope.allows(frame, Move::Edge(frame, edge)) {
                let mut next = node.clone();
                next.laps.extend(lap.clone().filter(|_| is_back(&edge)));
                if self.cross(&mut next, edge).is_ok() {
                    self.push(next, Move::Edge(frame, edge));
                }
            }
        }
        Ok(())
    }

    /// Whether paths that are followed backward meet in this block.
    fn is_fork(&self, (frame, block): Site) -> bool {
        self.translator.frames[frame].func.edges(block).len() > 1
    }

    fn visit_once(&mut self, node: &Node<Q::State>) -> Result<(), Dead> {
        let earlier = self.seen.entry(((node.frame, node.block), node.goal)).or_default();
        self.translator.terms.spend(earlier.len() * (1 + node.facts.len() / 4));
        if earlier.iter().any(|facts| node.facts.imply(facts)) {
            return Err(Dead);
        }
        earlier.push(node.facts.clone());
        Ok(())
    }

    /// Takes the last lap around this header from `node`, widens if it is time, and gives the next.
    fn count_lap(&mut self, node: &mut Node<Q::State>) -> Lap {
        let header = (node.frame, node.block);
        let last =
            node.laps.iter().position(|it| it.header == header).map(|it| node.laps.remove(it));
        if let Some(last) = last.as_ref().filter(|lap| lap.count >= EXACT_ROUNDS) {
            let (terms, func) = (&self.translator.terms, self.translator.frames[node.frame].func);
            let params = func.params(node.block).iter();
            let leaves = params.filter_map(|&it| terms.existing(&Kind::Leaf(node.frame, it)));
            let varying = leaves.fold(MEMORY, |all, leaf| all | terms[leaf].mentions);
            node.facts.widen(terms, &last.facts, varying);
        }
        Lap { header, count: last.map_or(1, |it| it.count + 1), facts: node.facts.clone() }
    }

    fn cross(&mut self, node: &mut Node<Q::State>, edge: EdgeRef) -> Result<(), Dead> {
        let (frame, func) = (node.frame, self.translator.frames[node.frame].func);
        self.translator.terms.spend(1);
        if func.origins().is_some_and(|origins| origins.is_past_enumerators(edge)) {
            return Err(Dead);
        }
        if let Goal::Seeking(own, state) = node.goal
            && own == frame
        {
            node.goal = goal_after(
                self.quest.across(state, self.translator.frames[frame].id, edge),
                frame,
            )?;
        }
        if node.facts.len() > 0 {
            let result = self.translator.undo_edge(&mut node.facts, frame, edge);
            self.note(result)?;
        }
        (node.block, node.index) = (edge.from, func.insts(edge.from).len());
        let is_idle = node.facts.len() == 0 && frame == FrameId::ROOT && !self.keeps(node);
        if is_idle { Ok(()) } else { self.demand(node, edge_demands(func, edge)) }
    }

    fn keeps(&self, node: &Node<Q::State>) -> bool {
        match self.scope {
            Scope::Tracking(sites) => sites.contains(&(node.frame, node.block)),
            Scope::Along(..) => true,
        }
    }

    fn demand(&mut self, node: &mut Node<Q::State>, demands: Demands) -> Result<(), Dead> {
        let mut trial = None;
        for (value, range) in demands {
            let term = self.translator.term(node.frame, value);
            let facts = match self.keeps(node) {
                true => &mut node.facts,
                false if node.facts.bear_on(&self.translator.terms, term) => {
                    trial.get_or_insert_with(|| node.facts.clone())
                }
                false => continue,
            };
            let fact = Fact { term, range, site: (node.frame, node.block) };
            let result = facts.demand(&mut self.translator.terms, fact);
            self.note(result)?;
        }
        Ok(())
    }

    /// Checks the demands against what the tests above the horizon have shown.
    fn fits_ranges(&mut self, node: &mut Node<Q::State>) -> Result<(), Dead> {
        let func = self.translator.frames[FrameId::ROOT].func;
        let (terms, first) = (&self.translator.terms, func.insts(node.block)[0]);
        let demand = |fact: &Fact| match terms[fact.term].kind {
            Kind::Leaf(FrameId::ROOT, value) => {
                Some(Fact { range: self.translator.ranges.at(value, first), ..*fact })
            }
            _ => None,
        };
        let known: Vec<Fact> = node.facts.iter().filter_map(demand).collect();
        let terms = &mut self.translator.terms;
        let result = known.into_iter().try_for_each(|fact| node.facts.demand(terms, fact));
        self.note(result)
    }

    fn note(&mut self, result: Result<(), Conflict>) -> Result<(), Dead> {
        result.map_err(|Conflict(sites)| {
            self.blamed.extend(sites);
            Dead
        })
    }

    fn push(&mut self, mut node: Node<Q::State>, step: Move) {
        self.trail.push((step, node.trail));
        node.trail = Some(self.trail.len() - 1);
        self.queue.push_back(node);
    }
}

fn goal_after<S>(turn: Turn<S>, frame: FrameId) -> Result<Goal<S>, Dead> {
    match turn {
        Turn::Go(state) => Ok(Goal::Seeking(frame, state)),
        Turn::Found => Ok(Goal::Found),
        Turn::Enter(_) | Turn::Stop => Err(Dead),
    }
}
