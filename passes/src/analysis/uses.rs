//! An index from each value to its uses. The IR keeps none up to date.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Cfg, EdgeRef, Function, Op, Value};

use crate::framework::{Analysis, Context};

/// One use of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    /// The instruction that has it as an operand, or the parameter that it is passed to.
    pub user: Value,
    /// For a parameter, the index of the edge among its block's predecessors.
    pred: u32,
}

impl Use {
    /// The edge that passes the value, if the user is a parameter.
    pub fn edge(self, func: &Function, cfg: &Cfg) -> Option<EdgeRef> {
        let block =
            func.block_of(self.user).filter(|_| matches!(func.op(self.user), Op::Param(_)))?;
        Some(cfg.preds(block)[self.pred as usize])
    }

    /// The block where the value is needed: for a parameter, the one that passes the argument.
    pub fn block(self, func: &Function, cfg: &Cfg) -> Block {
        let passer = self.edge(func, cfg).map(|edge| edge.from);
        passer.or(func.block_of(self.user)).expect("a user is in a block")
    }
}

/// The uses of every value, floating ones too, in one array.
#[derive(Debug)]
pub struct Uses {
    starts: Vec<u32>,
    uses: Vec<Use>,
}

impl Uses {
    /// The uses of `value`, in layout order of the users. An instruction that uses it twice is
    /// listed twice.
    #[inline]
    pub fn of(&self, value: Value) -> &[Use] {
        &self.uses[self.starts[value.index()] as usize..self.starts[value.index() + 1] as usize]
    }
}

impl Analysis for Uses {
    fn compute(func: &Function, cx: &Context<'_>) -> Uses {
        let cfg = cx.get::<Cfg>(func);
        let mut starts = vec![0; func.value_count() + 2];
        for_each_use(func, &cfg, |value, _| starts[value.index() + 2] += 1);
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let total = starts[starts.len() - 1] as usize;
        let mut uses = vec![Use { user: Value::new(0), pred: 0 }; total];
        for_each_use(func, &cfg, |value, usage| {
            let next = &mut starts[value.index() + 1];
            uses[*next as usize] = usage;
            *next += 1;
        });
        Uses { starts, uses }
    }
}

fn for_each_use(func: &Function, cfg: &Cfg, mut visit: impl FnMut(Value, Use)) {
    for block in func.blocks() {
        for (pred, edge) in cfg.preds(block).iter().enumerate() {
            for (&user, &arg) in func.params(block).iter().zip(&edge.get(func).args) {
                visit(func.resolve(arg), Use { user, pred: pred as u32 });
            }
        }
        for &user in func.insts(block) {
            func.for_each_operand(user, |operand| visit(operand, Use { user, pred: 0 }));
        }
    }
}
