//! Models loops. One with several entries is first passed through up to its header, which leaves
//! it one entry. Peeled iterations are further passes, and the last pass stands for the rest.

use std::rc::Rc;

use super::control::{Builder, Frame, Incoming, Place};
use super::paths::Path;
use super::{Relation, Step};
use crate::analysis::Loop;
use crate::logic::{Formula, Linear};

impl<'a> Builder<'a> {
    pub(super) fn model_loop(&mut self, frame: &mut Frame<'a>, id: Loop) -> Option<()> {
        let info = frame.info.clone();
        let (header, start) = (info.loops.header(id), frame.taken.len());
        self.work += info.loops.blocks(id).len();
        let entries =
            info.loops.blocks(id).iter().filter_map(|block| frame.incoming_edges.get(block));
        let entries: Vec<_> = entries.flatten().map(|it| it.place.path).collect();
        if entries.is_empty() {
            return Some(());
        }
        let has_side_entry = frame.incoming_edges.get(&header).map_or(0, Vec::len) < entries.len();
        let mut passes = Vec::new();
        if has_side_entry {
            passes.extend(self.pass(frame, id)?);
        }
        for _ in 0..self.expansion.peeled.get(&(info.id, header)).copied().unwrap_or(0) {
            if self.size() < self.expansion.size && frame.incoming_edges.contains_key(&header) {
                passes.extend(self.pass(frame, id)?);
            }
        }
        let kinds = frame.kinds(header);
        if let Some(arguments) = self.arrive(frame, header) {
            let written = &info.written[&id];
            let (guard, values) = (self.guard(), self.pack(&arguments, &kinds, written));
            let (own, arguments) = self.unpack(&kinds, written);
            let relation = self.model.relations.len();
            self.model.relations.push(Relation { own, header: Some((info.id, header)) });
            self.model.steps.push(Step::Enter { relation, guard, values });
            let incoming = Incoming { place: self.place.clone(), arguments, time: start };
            frame.incoming_edges.insert(header, vec![incoming]);
            passes.extend(self.pass(frame, id)?);
            let (guard, values) = match self.arrive(frame, header) {
                Some(arguments) => (self.guard(), self.pack(&arguments, &kinds, written)),
                None => {
                    (Formula::FALSE, vec![Linear::zero(); self.model.relations[relation].own.len()])
                }
            };
            self.model.steps.push(Step::Repeat { relation, guard, values });
        }
        self.leave(frame, id, passes, &entries, start);
        Some(())
    }

    /// Models a loop's blocks once. Gives the runs that leave it, with its escaping values.
    fn pass(&mut self, frame: &mut Frame<'a>, id: Loop) -> Option<Option<Incoming>> {
        let (info, time) = (frame.info.clone(), frame.taken.len());
        self.blocks(frame, Some(id))?;
        self.work += frame.taken.len() - time;
        let exits: Vec<_> = frame.exits(id, time).map(|it| it.1).collect();
        let Some(escaping) = info.escaping.get(&id).filter(|_| !exits.is_empty()) else {
            return Some(None);
        };
        let path = self.paths.join(&mut self.terms, &exits).0;
        // A value that this pass did not define is not used after it.
        let term = |&value| match frame.values.get(&value) {
            Some(term) => term.clone(),
            None => self.constant(info.ty(value), 0),
        };
        let arguments = escaping.iter().map(term).collect();
        Some(Some(Incoming { place: Place { path, globals: Rc::default() }, arguments, time }))
    }

    /// Joins the passes through a loop. If it has one way out, the path there is that of the way in.
    fn leave(
        &mut self,
        frame: &mut Frame<'a>,
        id: Loop,
        passes: Vec<Incoming>,
        entries: &[Path],
        start: usize,
    ) {
        let escaping = frame.info.escaping.get(&id).cloned().unwrap_or_default();
        let kinds: Vec<_> = escaping.iter().map(|&value| frame.kind(value)).collect();
        frame
            .values
            .extend(escaping.into_iter().zip(self.merge(passes, &kinds).unwrap_or_default()));
        let mut targets: Vec<_> = frame.exits(id, start).map(|it| it.0).collect();
        targets.dedup();
        let [target] = targets[..] else { return };
        let (kinds, waiting) =
            (frame.kinds(target), frame.incoming_edges.entry(target).or_default());
        let exits = waiting.extract_if(.., |it| it.time >= start).collect();
        if let Some(arguments) = self.merge(exits, &kinds) {
            let entry = self.paths.join(&mut self.terms, entries).0;
            self.resume(entry);
            waiting.push(Incoming { place: self.place.clone(), arguments, time: start });
        }
    }
}
