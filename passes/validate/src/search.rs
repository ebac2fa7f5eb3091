//! Looks for an input on which the interpreter tells the two versions apart.

use fastrand::Rng;
use minicopt_core::interp::probe::{Argument, Behaviour, Input, Probe};
use minicopt_core::ir::{CastOp, Global, GlobalFlags, Linkage, Op, Symbol, Type, eval};

use crate::versions::Subject;
use crate::witness::{self, Counterexample};

/// How many steps a run of the earlier version may take.
const MOST_STEPS: u64 = 4000;
/// How many times more the later may.
const SLACK: u64 = 8;
/// What a run costs apart from its steps.
const STEPS_PER_RUN: u64 = 20;
/// How many bytes of globals cost a step to set up.
const BYTES_PER_STEP: u64 = 4096;
/// The size of the block that a pointer argument gets, and how much of a global is chosen.
const BLOCK_SIZE: u64 = 64;

/// A change that makes an input plainer.
type Edit = Box<dyn Fn(&mut Input)>;

/// The globals of both versions that the function names, and that may hold anything.
pub(crate) fn variables<'a>(subject: &Subject<'a>) -> Vec<&'a Global> {
    let versions = subject.versions;
    let is_free = |global: &Global| {
        !global.flags.contains(GlobalFlags::CONSTANT)
            && global.size > 0
            && global
                .init
                .as_ref()
                .map_or(global.linkage != Linkage::Weak, |it| it.relocations.is_empty())
    };
    let names = versions.before.reachable(subject.name, false).into_iter();
    let both =
        names.filter_map(|name| versions.before.global(name).zip(versions.after.global(name)));
    both.filter(|(a, b)| is_free(a) && is_free(b) && a.size == b.size).map(|it| it.0).collect()
}

pub(crate) struct Search<'a> {
    subject: &'a Subject<'a>,
    probes: &'a [Probe<'a>; 2],
    rng: Rng,
    /// The constants of both versions.
    constants: Vec<i128>,
    variables: Vec<&'a Global>,
    trials: u32,
    /// What the runs so far have cost.
    steps: u64,
}

impl<'a> Search<'a> {
    pub fn new(subject: &'a Subject<'a>, probes: &'a [Probe<'a>; 2]) -> Search<'a> {
        let mut constants = vec![0];
        for func in subject.bodies() {
            for value in func.values() {
                constants.extend(func.as_signed(value).filter(|_| func.ty(value).is_int()));
                if let Op::Switch { value, cases } = func.op(value) {
                    constants
                        .extend(func.cases(cases).iter().map(|&it| func.ty(value).to_signed(it)));
                }
            }
        }
        let (rng, variables) = (Rng::with_seed(0), variables(subject));
        Search { subject, probes, rng, constants, variables, trials: 0, steps: 0 }
    }

    /// Tries up to `trials` more inputs, for about `steps`.
    pub fn random(&mut self, trials: u32, steps: u64) -> Option<Counterexample> {
        let (end, mut last) = (self.steps + steps, None);
        for _ in 0..trials {
            let input = self.input();
            if self.steps >= end {
                break;
            } else if last.as_ref() != Some(&input)
                && let Some(found) = self.attempt(input.clone())
            {
                return Some(found);
            }
            last = Some(input);
        }
        None
    }

    /// Tries `input`, and makes it as plain as it can be if it tells the versions apart.
    pub fn attempt(&mut self, mut input: Input) -> Option<Counterexample> {
        self.pin(&mut input)?;
        self.differ(self.probes, &input)?;
        let found = self.confirm(&input)?;
        let mut edits: Vec<Edit> = vec![
            Box::new(|it| it.fill = None),
            Box::new(|it| it.last_call = None),
            Box::new(|it| it.results.clear()),
            Box::new(|it| it.results.truncate(1)),
            Box::new(|it| it.seed = 0),
        ];
        for index in 0..input.objects.len() {
            let is_global = input.objects[index].0.starts_with('@');
            edits.push(match is_global {
                true => Box::new(move |it| it.objects[index].1.clear()),
                false => Box::new(move |it| it.objects[index].1.fill(0)),
            });
        }
        for (index, arg) in input.args.iter().enumerate() {
            if let (&Argument::Bits(bits), None) = (arg, self.subject.fixed[index]) {
                let mask = self.types()[index].mask();
                for plain in
                    [mask, 2, 1, 0].into_iter().filter(|&it| it <= mask && bits > it.min(2))
                {
                    edits.push(Box::new(move |it| it.args[index] = Argument::Bits(plain)));
                }
            }
        }
        for edit in edits {
            let mut plainer = input.clone();
            edit(&mut plainer);
            if plainer != input && self.differ(self.probes, &plainer).is_some() {
                input = plainer;
            }
        }
        self.confirm(&input).or(Some(found))
    }

    /// Runs both versions again at other addresses, on which a true difference does not depend.
    fn confirm(&mut self, input: &Input) -> Option<Counterexample> {
        let first = self.differ(self.probes, input)?;
        for layout in [1, 6] {
            let [a, b] = self.subject.versions.each().map(|it| Probe::new(it.module, layout));
            let [again, _] = self.differ(&[a?, b?], input)?;
            (again == first[0]).then_some(())?;
        }
        witness::describe(self.subject, input, &first)
    }

    fn types(&self) -> &'a [Type] {
        &self
            .subject
            .versions
            .before
            .decl(self.subject.name)
            .expect("it is defined")
            .signature
            .params
    }

    /// The two runs, if they differ.
    fn differ(&mut self, probes: &[Probe<'_>; 2], input: &Input) -> Option<[Behaviour; 2]> {
        let Subject { versions, name, kept, .. } = self.subject;
        let globals = versions.before.module.decls.globals.values();
        self.steps += STEPS_PER_RUN + globals.map(|it| 1 + it.size / BYTES_PER_STEP).sum::<u64>();
        let before = probes[0].run(versions.before.id(name)?, input, MOST_STEPS)?;
        self.steps += before.steps;
        witness::is_binding(&before).then_some(())?;
        let args = kept.iter().map(|&index| input.args[index]).collect();
        let steps = SLACK * before.steps + MOST_STEPS;
        let after =
            probes[1].run(versions.after.id(name)?, &Input { args, ..input.clone() }, steps)?;
        self.steps += after.steps;
        let runs = [before, after];
        witness::first_difference(&runs).map(|_| runs)
    }

    /// Gives the parameters that are the same in every call their value.
    fn pin(&self, input: &mut Input) -> Option<()> {
        for (index, op) in self.subject.fixed.iter().enumerate() {
            input.args[index] = match *op {
                None => continue,
                Some(Op::Const(bits)) => Argument::Bits(bits.get()),
                Some(op) => {
                    let name = self.subject.versions.before.module.decls.name(Symbol::of(op)?);
                    self.subject.versions.after.global(name)?;
                    input.objects.push((format!("@{name}"), Vec::new()));
                    Argument::Object(input.objects.len() - 1)
                }
            };
        }
        Some(())
    }

    fn input(&mut self) -> Input {
        self.trials += 1;
        // Small numbers get furthest without a fault, so every other input has no others.
        let is_tame = self.trials % 2 == 1;
        let mut input = Input::default();
        let decl = self.subject.versions.before.decl(self.subject.name).expect("it is defined");
        let (abi, mut shared) = (&decl.signature.abi, Vec::new());
        for global in self.variables.clone() {
            let is_chosen = self.trials > 1 && self.rng.u8(..4) > 0;
            let bytes = if is_chosen {
                self.bytes(global.size.min(BLOCK_SIZE), is_tame)
            } else {
                Vec::new()
            };
            shared.extend((global.linkage != Linkage::Internal).then_some(input.objects.len()));
            input.objects.push((format!("@{}", global.name), bytes));
        }
        let globals = input.objects.len();
        for (index, &ty) in self.types().iter().enumerate() {
            let aggregate = abi.aggregate(index).or(abi.result.filter(|_| index == 0));
            let arg = match (ty, self.rng.u8(..12)) {
                (Type::Ptr, 0) if aggregate.is_none() => Argument::Bits(0),
                (Type::Ptr, 1..5) if aggregate.is_none() && !shared.is_empty() => {
                    Argument::Object(shared[self.rng.usize(..shared.len())])
                }
                (Type::Ptr, _) => {
                    let size = aggregate.map_or(BLOCK_SIZE, |it| it.size.min(1 << 16));
                    let name = format!("block{}", input.objects.len() - globals + 1);
                    shared.extend(aggregate.is_none().then_some(input.objects.len()));
                    input.objects.push((name, self.bytes(size, is_tame)));
                    Argument::Object(input.objects.len() - 1)
                }
                _ => Argument::Bits(self.number(ty, is_tame)),
            };
            input.args.push(arg);
        }
        if self.subject.versions.before.module.decls.funcs.values().any(|it| !it.is_defined) {
            input.results = (0..3).map(|_| self.number(Type::I128, is_tame)).collect();
            input.fill = self.rng.bool().then(|| self.rng.u8(..3));
            input.last_call = (self.rng.u8(..4) == 0).then(|| self.rng.usize(..3));
        }
        input.seed = self.rng.u64(..4);
        input
    }

    fn bytes(&mut self, size: u64, is_tame: bool) -> Vec<u8> {
        let ty = if size < 4 {
            Type::I8
        } else {
            [Type::I32, Type::I32, Type::I64, Type::I8][self.rng.usize(..4)]
        };
        let mut word =
            || self.number(ty, is_tame).to_le_bytes().into_iter().take(ty.bytes() as usize);
        (0..size.div_ceil(ty.bytes())).flat_map(|_| word()).take(size as usize).collect()
    }

    fn number(&mut self, ty: Type, is_tame: bool) -> u128 {
        if ty.is_float() {
            let edges = [0.0, 1.0, 0.1, 1e16, f64::MAX, f64::MIN_POSITIVE, f64::INFINITY, f64::NAN];
            let size =
                if is_tame { self.rng.f64() * 10.0 } else { edges[self.rng.usize(..edges.len())] };
            let number = if self.rng.bool() { size } else { -size };
            return eval::cast(CastOp::FloatResize, Type::F64, ty, number.to_bits().into())
                .unwrap_or(0);
        }
        let near = self.rng.i128(-1..=1);
        ty.wrap(match self.rng.u8(..if is_tame { 4 } else { 10 }) {
            0 | 1 => self.rng.i128(-3..=6),
            2 => self.rng.i128(-40..=40),
            3 if is_tame => self.rng.i128(0..=12),
            3..=5 => self.constants[self.rng.usize(..self.constants.len())].wrapping_add(near),
            6 => ty.signed_min().wrapping_add(near),
            7 => (1i128 << self.rng.u32(..ty.bits())).wrapping_add(near),
            8 => near,
            _ => self.rng.i128(..) >> self.rng.u32(..128),
        })
    }
}
