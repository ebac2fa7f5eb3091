//! The state of a run, and its course from start to exit.

use std::io;

use cranelift_entity::EntityRef;

use super::code::{Body, Program};
use super::datum::{Datum, Register};
use super::fault::{FaultKind, Result, Stop};
use super::library::Library;
use super::memory::{Memory, Origin};
use super::probe::Record;
use super::{CallFrame, Event, Options, Outcome, Streams, VolatileAccess, Watcher, decode};
use crate::ir::{Access, FuncFlags, FuncId, Function, Module, Symbol, Type, Value};

/// What a call remembers of its caller.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    /// The place in the code after the call.
    pub resume: u32,
    /// The caller's first register.
    pub base: u32,
    /// Which of the caller's registers takes the result.
    pub result: u32,
    /// How many objects the stack held.
    pub height: u32,
}

pub(super) struct Machine<'a> {
    pub module: &'a Module,
    pub program: &'a Program,
    pub options: &'a Options,
    pub memory: Memory,
    /// The frames of all calls. At least [`Program::reach`] lie past `base`.
    pub registers: Vec<Register>,
    pub frames: Vec<Frame>,
    /// The instruction that runs next, or that has stopped the run.
    pub pc: u32,
    /// The first register of the present frame.
    pub base: u32,
    pub steps_left: u64,
    pub library: Library<'a>,
    /// How many calls that the library made are under way.
    pub callbacks: u32,
    /// For the depth of each variadic call, the address of its further arguments.
    pub variadics: Vec<(usize, u64)>,
    /// What a probe has seen so far.
    pub record: Option<Box<Record<'a>>>,
    watcher: Watcher<'a>,
}

/// An IR instruction that is running, with what is needed to reach its operands.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub id: FuncId,
    pub func: &'a Function,
    pub inst: Value,
    pub body: &'a Body,
}

impl<'a> Machine<'a> {
    pub fn new(
        module: &'a Module,
        program: &'a Program,
        memory: Memory,
        options: &'a Options,
        streams: Streams<'a>,
        watcher: Watcher<'a>,
    ) -> Machine<'a> {
        Machine {
            module,
            program,
            options,
            memory,
            registers: vec![Register::default(); program.reach],
            frames: Vec::new(),
            pc: Program::HALT,
            base: 0,
            steps_left: options.max_steps.unwrap_or(u64::MAX),
            library: Library::new(streams, options),
            callbacks: 0,
            variadics: Vec::new(),
            record: None,
            watcher,
        }
    }

    pub fn run(mut self) -> io::Result<Outcome> {
        let mut ended =
            self.run_main().map_or_else(|stop| stop, |status| Stop::Exit(status).into());
        // A handler may call `exit` too.
        while let Stop::Exit(status) = *ended {
            ended =
                self.run_exit_handlers().err().unwrap_or_else(|| Stop::QuickExit(status).into());
        }
        let outcome = match *ended {
            Stop::QuickExit(status) => Outcome { status, fault: None },
            Stop::Output(error) => return Err(error),
            stop => self.explain(stop).into(),
        };
        self.library.flush()?;
        Ok(outcome)
    }

    fn run_main(&mut self) -> Result<u8> {
        let (module, program) = (self.module, self.program);
        let main = module.decls.func_named("main").filter(|&id| module.body(id).is_some());
        let main = main.ok_or_else(|| FaultKind::NoMain.stop("there is no `main` to run"))?;
        let address = |id| program.addresses.of(Symbol::Func(id));
        let marked = |flag| {
            let ids = module.functions().map(|(id, _)| id);
            ids.filter(move |&id| module.decls.funcs[id].flags.contains(flag)).map(address)
        };
        let args = self.start_library()?;
        self.library.exit_handlers.extend(marked(FuncFlags::DESTRUCTOR));
        for constructor in marked(FuncFlags::CONSTRUCTOR) {
            self.call_back(constructor, &args, Type::Void)?;
        }
        let ty = module.decls.funcs[main].signature.result;
        let status = self.call_back(address(main), &args, ty)?;
        Ok(status.bits as u8)
    }

    fn run_exit_handlers(&mut self) -> Result<()> {
        self.library.forget_jump_targets();
        while let Some(handler) = self.library.exit_handlers.pop() {
            self.call_back(handler, &[], Type::Void)?;
        }
        Ok(())
    }

    /// Runs until the call that made the frame number `floor` returns.
    pub fn run_frame(&mut self, floor: usize) -> Result<()> {
        loop {
            self.sprint();
            let Some(site) = self.site_at(self.pc) else { return Ok(()) };
            match self.step(site) {
                Err(stop) if matches!(*stop, Stop::Jumped) && self.frames.len() >= floor => {}
                other => other?,
            }
        }
    }

    /// The IR instruction behind the place `pc` of the code.
    #[inline]
    pub fn site_at(&self, pc: u32) -> Option<Site<'a>> {
        let CallFrame { func: id, inst } = self.program.sources[pc as usize]?;
        Some(Site { id, func: self.module.body(id)?, inst, body: &self.program.bodies[id] })
    }

    /// Where the frame of a call from here starts.
    pub fn next_base(&self) -> u32 {
        self.base + self.site_at(self.pc).map_or(2, |site| site.body.frame_size)
    }

    #[inline]
    pub fn read(&self, site: Site<'_>, value: Value) -> Datum {
        let (home, ty) = (site.body.homes[value.index()], site.func.ty(value));
        decode::constant(site.func, value, home, &self.program.addresses).unwrap_or_else(|| {
            Datum::read(ty, &self.registers[(self.base + home.register) as usize..])
        })
    }

    #[inline]
    pub fn write(&mut self, site: Site<'_>, value: Value, datum: Datum) {
        let register = self.base + site.body.homes[value.index()].register;
        datum.write(&mut self.registers[register as usize..]);
    }

    pub fn report(&mut self, site: Site<'_>) {
        if let Watcher::Starts(observer) = &mut self.watcher {
            return observer(site.id, site.inst);
        }
        if self.record.is_some() {
            return self.record_instruction(site);
        }
        let has_result = site.func.ty(site.inst) != Type::Void;
        let result = has_result.then(|| self.read(site, site.inst)).and_then(Datum::assigned);
        // A call by the host takes two frames.
        let depth = self.frames.len() - self.callbacks as usize;
        if let Watcher::Values(observer) = &mut self.watcher {
            observer(Event { func: site.id, value: site.inst, result, depth });
        }
    }

    /// Tells whoever watches them of a load or store, if it is volatile.
    pub fn report_access(&mut self, access: Access, is_store: bool, address: u64, ty: Type) {
        if let (Watcher::VolatileAccesses(observer), Access::Volatile) = (&mut self.watcher, access)
            && let Some(object) = self.memory.object(address)
        {
            let global = if let Origin::Global(id) = object.origin { Some(id) } else { None };
            let offset = address.wrapping_sub(object.address);
            observer(VolatileAccess { is_store, global, offset, size: ty.bytes() });
        }
    }

    pub fn take_step(&mut self) -> Result<()> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or_else(|| {
            let most = self.options.max_steps.unwrap_or(u64::MAX);
            FaultKind::StepLimit.stop(format!("the run has not ended after {most} steps"))
        })?;
        Ok(())
    }
}
