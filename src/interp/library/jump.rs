//! `setjmp.h`.

use super::{Args, Table};
use crate::interp::datum::Datum;
use crate::interp::fault::{FaultKind, Result, Stop, stack_overflow};
use crate::interp::machine::Machine;
use crate::interp::memory::Origin;

pub(super) const FUNCTIONS: Table =
    &[("setjmp _setjmp sigsetjmp __sigsetjmp", set), ("longjmp _longjmp siglongjmp", jump)];

/// A call of `setjmp` that has run.
#[derive(Clone, Copy)]
pub(super) struct Target {
    /// An empty object on the stack, which lives as long as a jump here is allowed. The
    /// `jmp_buf` holds its address.
    token: u64,
    pc: u32,
    base: u32,
    depth: usize,
    height: u32,
}

impl Target {
    fn is_live(&self, m: &Machine<'_>) -> bool {
        m.memory.object(self.token).is_some_and(|it| it.address == self.token && it.is_live)
    }
}

/// Targets die in the order of the stack, so those that stay are all live.
fn drop_dead_targets(m: &mut Machine<'_>) {
    while m.library.jump_targets.last().is_some_and(|target| !target.is_live(m)) {
        m.library.jump_targets.pop();
    }
}

fn set(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    drop_dead_targets(m);
    let (pc, base, depth) = (m.pc, m.base, m.frames.len());
    let own = m.library.jump_targets.iter().rev().take_while(|target| target.depth == depth);
    let token = match own.copied().find(|target| target.pc == pc) {
        Some(target) => target.token,
        None if !m.memory.headroom.reserve_one(&mut m.library.jump_targets) => {
            return Err(stack_overflow());
        }
        None => {
            let token = m.memory.push(0, 1, Origin::Library)?;
            m.library.jump_targets.push(Target {
                token,
                pc,
                base,
                depth,
                height: m.memory.height(),
            });
            token
        }
    };
    m.memory.store(args.word(0)?, Datum::pointer(token))?;
    Ok(0)
}

fn jump(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    m.take_step()?;
    let token = m.load_word(args.word(0)?)?;
    drop_dead_targets(m);
    let target = m.library.jump_targets.iter().rfind(|it| it.token == token);
    let Some((&target, site)) = target.and_then(|it| Some((it, m.site_at(it.pc)?))) else {
        return Err(FaultKind::InvalidCall.stop("`longjmp` to a function that is not running"));
    };
    let result = Some(args.int(1)?).filter(|&result| result != 0).unwrap_or(1);
    // Later targets of the same call stay, since the program may still jump to them.
    let last = m.library.jump_targets.iter().rfind(|it| it.depth == target.depth);
    m.memory.pop_to(last.map_or(target.height, |it| it.height));
    m.frames.truncate(target.depth);
    (m.pc, m.base) = (target.pc + 1, target.base);
    m.write(site, site.inst, Datum::new(site.func.ty(site.inst), result as u128));
    // The jump may lead back into the scope of a variable.
    for place in &site.body.slots {
        let address = m.registers[(m.base + place.register) as usize].bits as u64;
        if m.memory.object(address).is_some_and(|object| !object.is_live) {
            m.memory.set_live(address, true);
        }
    }
    Err(Stop::Jumped.into())
}
