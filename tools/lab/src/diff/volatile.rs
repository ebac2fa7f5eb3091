//! The sequence of a run's volatile accesses, which no transform may change.

use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::{Result, bail, ensure};
use minicopt_core::interp::VolatileAccess;
use minicopt_core::ir::Module;

/// How many accesses are kept for a message. The rest count only through the digest.
const MOST_KEPT: usize = 1 << 12;

/// A global is known by its name, since transforms renumber them.
#[derive(Default)]
pub(super) struct Trace {
    first: Vec<String>,
    digest: DefaultHasher,
    /// How many bytes of globals were read, and how many written.
    global_bytes: [u64; 2],
}

impl Trace {
    pub(super) fn add(&mut self, module: &Module, access: VolatileAccess) {
        let VolatileAccess { is_store, global, offset, size, .. } = access;
        let name = global.map_or("a local or a block", |id| &module.decls.globals[id].name);
        (is_store, name, offset, size).hash(&mut self.digest);
        if global.is_some() {
            self.global_bytes[usize::from(is_store)] += size;
        }
        if self.first.len() < MOST_KEPT {
            let verb = if is_store { "store" } else { "load" };
            self.first.push(format!("a {verb} of {size} bytes at {offset} in {name}"));
        }
    }

    /// Fails with the first difference from `wanted`.
    pub(super) fn must_be(&self, wanted: &Trace) -> Result<()> {
        if self.first == wanted.first {
            let is_same = self.digest.finish() == wanted.digest.finish();
            ensure!(is_same, "the volatile accesses differ after the first {MOST_KEPT}");
            return Ok(());
        }
        let index = self.first.iter().zip(&wanted.first).take_while(|(a, b)| a == b).count();
        let [got, wanted] = [self, wanted].map(|it| it.first.get(index).map_or("none", |it| it));
        bail!("volatile access {} is {got}, not {wanted}", index + 1)
    }

    /// Fails unless the last two lines of `output` are the bytes of volatile globals that were
    /// read and written. Only such a count of the program's own shows an access that lowering lost.
    pub(super) fn must_match_count(&self, output: &str) -> Result<()> {
        let mut numbers = output.lines().rev().map(|line| line.parse().unwrap_or(u64::MAX));
        let [written, read] = [(); 2].map(|()| numbers.next().unwrap_or(u64::MAX));
        let [loaded, stored] = self.global_bytes;
        ensure!(
            [read, written] == [loaded, stored],
            "the program reads {read} volatile bytes and writes {written}, \
             but its IR loads {loaded} and stores {stored}"
        );
        Ok(())
    }
}
