//! Groups the dead statements of a function into regions, and finds what cuts each one off.
//!
//! A region starts at a dead statement that follows a live one, or is the first inside a live one,
//! or that a live test would lead to. It takes in the dead statements that follow or are nested.

use cranelift_entity::{EntityRef, SecondaryMap};
use minicopt_core::ir::origins::{ConditionKind, Origins, Statement, StatementKind};
use minicopt_core::ir::{Block, Conventions, EdgeRef, Function, Op, Value};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use crate::check::constant_condition::{Constants, asks_about_target};
use crate::check::support::CheckContext;
use crate::framework::{Analysis, Context};

/// How many dead blocks are searched for the live ones above them.
const SEARCH_LIMIT: usize = 64;

/// Where control stops short of a region.
#[derive(Clone, Copy, Debug)]
pub(super) enum Barrier {
    /// An edge that a live test never takes.
    Edge(EdgeRef),
    /// A live call that never returns.
    Call(Value),
}

#[derive(Debug)]
pub(super) struct Region {
    pub(super) first: Statement,
    /// The first line of the first statement.
    pub(super) headline: Span,
    /// The statement before it, or else the one around it.
    pub(super) before: Statement,
    /// None if no edge at all leads there.
    pub(super) barrier: Option<Barrier>,
    /// The index of the constant condition that kills it.
    pub(super) killer: Option<usize>,
    /// Whether it holds only what careful C programmers write to be safe.
    pub(super) is_habit: bool,
}

/// The dead regions of a function that are dead whatever its macros and assertions say.
#[derive(Debug, Default)]
pub(in crate::check) struct DeadRegions(pub(super) Vec<Region>);

impl DeadRegions {
    /// The start of each region that a constant condition kills, after that condition's index.
    pub(in crate::check) fn killed(&self) -> impl Iterator<Item = (usize, Span)> {
        self.0.iter().filter_map(|region| Some((region.killer?, region.headline)))
    }
}

/// A statement that the walk is inside.
struct Open {
    statement: Statement,
    /// Its text in the file.
    text: Span,
    is_live: bool,
    /// The latest statement directly inside it, and whether that is live.
    latest: Option<(Statement, bool)>,
    /// The region that this statement belongs to.
    region: Option<usize>,
    /// The region that its latest statement belongs to.
    inner_region: Option<usize>,
}

impl Analysis for DeadRegions {
    fn compute(func: &Function, cx: &Context<'_>) -> DeadRegions {
        let check = CheckContext::new(func, cx);
        let has_dead = |origins: &&Origins| {
            origins.statements.iter().any(|statement| !check.is_live_at(statement.at))
        };
        let Some(origins) = func.origins().filter(has_dead) else { return DeadRegions::default() };
        let mut killers = SecondaryMap::new();
        for (index, constant) in cx.get::<Constants>(func).0.iter().enumerate() {
            constant.blocks.iter().for_each(|&block| killers[block] = Some(index));
        }
        let mut walk = Walk { check, origins, killers, open: Vec::new(), regions: Vec::new() };
        walk.enter(origins.statements[0], Span::new(0, u32::MAX), true, None);
        for (index, &statement) in origins.statements.iter().enumerate() {
            walk.visit(statement, origins.statements.get(index + 1));
        }
        DeadRegions(walk.regions)
    }
}

struct Walk<'a> {
    check: CheckContext<'a>,
    origins: &'a Origins,
    /// For each block, the constant condition that it tests.
    killers: SecondaryMap<Block, Option<usize>>,
    /// The whole body, and the statements around the one at hand.
    open: Vec<Open>,
    regions: Vec<Region>,
}

impl Walk<'_> {
    fn enter(&mut self, statement: Statement, text: Span, is_live: bool, region: Option<usize>) {
        self.open.push(Open {
            statement,
            text,
            is_live,
            latest: None,
            region,
            inner_region: region,
        });
    }

    fn visit(&mut self, statement: Statement, next: Option<&Statement>) {
        let text = self.check.cx.sources.in_file(statement.span);
        let is_outside = |open: &Open| text.start < open.text.start || text.end > open.text.end;
        while self.open.pop_if(|open| is_outside(open)).is_some() {}
        let has_body =
            || next.is_some_and(|next| self.check.cx.sources.in_file(next.span).start < text.end);
        let is_live =
            self.check.is_live_at(statement.at) || has_body() && self.is_entered_by_side(statement);
        let region = if is_live { None } else { self.region_of(statement, text) };
        let parent = self.open.last_mut().expect("the body holds every statement");
        (parent.latest, parent.inner_region) = (Some((statement, is_live)), region);
        self.enter(statement, text, is_live, region);
    }

    /// Whether `statement` is a loop that runs, although only a `goto` or a `case` leads into it.
    fn is_entered_by_side(&self, statement: Statement) -> bool {
        let (func, start) = (self.check.func, statement.at);
        func.op(start.inst(func)) == Op::Jump
            && func.successors(start.block).all(|header| self.check.ranges.is_executable(header))
    }

    /// The region that the dead `statement` starts or belongs to, unless that needs no finding.
    fn region_of(&mut self, statement: Statement, text: Span) -> Option<usize> {
        let (func, cx) = (self.check.func, self.check.cx);
        let parent = self.open.last()?;
        let (before, is_after_live) = parent.latest.unwrap_or((parent.statement, parent.is_live));
        let is_habit = cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS)
            && (self.is_safety_net(statement) || self.is_idle_macro(statement, text));
        let is_step = statement.kind == StatementKind::LoopStep;
        if !is_after_live && !self.is_branch_target(statement) {
            let region = parent.inner_region.filter(|_| !is_step)?;
            let is_part_of_net = parent.region.is_some() && cx.sources.is_in_macro(statement.span);
            self.regions[region].is_habit &= is_habit || is_part_of_net;
            return Some(region);
        }
        let is_macros_own = self.open.len() > 1 && cx.sources.is_in_macro(parent.statement.span);
        if is_macros_own || is_step && self.is_literal_test(statement) {
            return None;
        }
        let literal = CheckContext::literal(func, cx);
        if literal.is_live_at(statement.at) {
            return None;
        }
        let barriers = barriers(&literal, statement);
        let killer_of = |barrier: &Barrier| match barrier {
            Barrier::Edge(edge) => self.killers[edge.from],
            Barrier::Call(_) => None,
        };
        let killing = barriers.iter().find(|barrier| killer_of(barrier).is_some());
        let barrier = killing.or(barriers.first()).copied();
        let is_consequence = |barrier: &Barrier| match *barrier {
            Barrier::Edge(edge) => {
                !self.check.may_blame(func.terminator(edge.from))
                    || asks_about_target(&self.check, edge.from)
            }
            Barrier::Call(call) => !self.check.is_live(call),
        };
        if barrier.as_ref().is_some_and(is_consequence) {
            return None;
        }
        let headline = match cx.sources.file_of(text).filter(|_| !statement.span.is_from_macro()) {
            Some(id) => {
                let (file, lines) = (cx.sources.file(id), cx.sources.text(text));
                let start = file.text_range(text).start;
                file.span_of_text(
                    start..start + lines.lines().next().unwrap_or_default().trim_end().len(),
                )
            }
            None => text,
        };
        let killer = barrier.as_ref().and_then(killer_of);
        self.regions.push(Region { first: statement, headline, before, barrier, killer, is_habit });
        Some(self.regions.len() - 1)
    }

    /// Whether a live test has an edge to the start of `statement`, as to a `case` or an `else`.
    fn is_branch_target(&self, statement: Statement) -> bool {
        let (body, func) = (self.check.body(), self.check.func);
        let is_from_live = |edge: &EdgeRef| self.check.is_live(func.terminator(edge.from));
        let is_first = || {
            let latest = self.open.last().and_then(|parent| parent.latest);
            latest.is_none_or(|(latest, _)| latest.at.block != statement.at.block)
        };
        body.cfg.preds(statement.at.block).iter().any(is_from_live) && is_first()
    }

    /// Whether `statement` is the `while (0)` or `while (1)` of a `do` loop.
    fn is_literal_test(&self, statement: Statement) -> bool {
        let condition = self.origins.condition(statement.at.block);
        condition.is_some_and(|condition| {
            condition.kind == ConditionKind::LiteralLoop && condition.span == statement.span
        })
    }

    /// Whether `statement` is a macro that does nothing here, as `UNREACHABLE()` in a release.
    fn is_idle_macro(&self, statement: Statement, text: Span) -> bool {
        let (func, sources) = (self.check.func, self.check.cx.sources);
        let first = statement.at.inst(func);
        let later = (first.index()..func.value_count()).map(Value::new).take(SEARCH_LIMIT);
        let is_own = |inst: &Value| {
            let span = func.span(*inst);
            span.is_none() || (text.start..text.end).contains(&sources.in_file(span).start)
        };
        let is_idle = |inst| match func.op(inst) {
            Op::Jump | Op::Branch(_) | Op::Param(_) => true,
            op => (op.is_pure() || op.is_floating()) && self.origins.assignment(inst).is_none(),
        };
        statement.span.is_from_macro() && later.take_while(is_own).all(is_idle)
    }

    /// Whether `statement` only leaves, asserts or stops the program.
    fn is_safety_net(&self, statement: Statement) -> bool {
        let (func, cx) = (self.check.func, self.check.cx);
        let text = cx.sources.in_file(statement.span);
        let starts_it = |span| cx.sources.in_file(span).start == text.start;
        let stops = |&inst: &Value| match func.op(inst) {
            Op::Assert(_) | Op::Unreachable => starts_it(func.span(inst)),
            Op::Call { .. } if starts_it(func.span(inst)) => {
                let callee = cx.decls.direct_callee(func, inst);
                callee
                    .and_then(|id| cx.summaries().outcome(id))
                    .is_some_and(|outcome| !outcome.returns)
            }
            _ => false,
        };
        let insts = &func.insts(statement.at.block)[statement.at.index as usize..];
        let assertions = &self.origins.library_assertions;
        let later = assertions
            .partition_point(|assertion| assertion.holds.index() <= statement.at.block.index());
        matches!(statement.kind, StatementKind::Break | StatementKind::Return)
            || insts.iter().take(SEARCH_LIMIT).any(stops)
            || assertions.get(later).is_some_and(|assertion| starts_it(assertion.span))
    }
}

/// The places where runs stop that could otherwise go on to the dead `statement`, nearest first.
fn barriers(check: &CheckContext<'_>, statement: Statement) -> SmallVec<[Barrier; 2]> {
    let (func, body) = (check.func, check.body());
    let mut found = SmallVec::new();
    let mut blocks: SmallVec<[Block; 8]> = SmallVec::from_slice(&[statement.at.block]);
    for next in 0..SEARCH_LIMIT {
        let Some(&block) = blocks.get(next) else { break };
        let insts = func.insts(block);
        if let Some(last) = insts.partition_point(|&inst| check.is_live(inst)).checked_sub(1) {
            found.push(Barrier::Call(insts[last]));
            continue;
        }
        for &edge in body.cfg.preds(block).iter().take(SEARCH_LIMIT) {
            if check.is_live(func.terminator(edge.from)) {
                found.push(Barrier::Edge(edge));
            } else if blocks.len() < SEARCH_LIMIT && !blocks.contains(&edge.from) {
                blocks.push(edge.from);
            }
        }
    }
    found
}
