//! Makes a document of a module.

use bitflags::Flags;

use super::VERSION;
use super::schema::{self, Document, Inst, Line, Object, Operand, Param, Word};
use crate::ir::text::{self, spelling};
use crate::ir::{
    Abi, Block, Declarations, FuncId, Function, GlobalId, Linkage, Module, Op, Symbol, Type, Value,
};
use crate::source::Span;

/// The JSON of `module`, which [`parse`](super::parse()) reads back.
pub fn print(module: &Module) -> String {
    let text = serde_json::to_string_pretty(&document(module).0);
    text.expect("a document holds only what JSON can") + "\n"
}

/// The document, and the place in the source of each `id` in it.
pub(super) fn document(module: &Module) -> (Document, Vec<Span>) {
    let decls = &module.decls;
    let mut writer = Writer { decls, spans: Vec::new() };
    let document = Document {
        format: text::MAGIC.to_owned(),
        version: VERSION,
        conventions: attributes(Linkage::External, decls.conventions).into(),
        globals: decls.globals.keys().map(|id| writer.global(id).into()).collect(),
        functions: decls.funcs.keys().map(|id| writer.function(id, module.body(id))).collect(),
    };
    (document, writer.spans)
}

struct Writer<'a> {
    decls: &'a Declarations,
    spans: Vec<Span>,
}

impl Writer<'_> {
    fn id(&mut self, span: Span) -> Option<usize> {
        self.spans.push(span);
        Some(self.spans.len() - 1)
    }

    fn global(&mut self, id: GlobalId) -> Object {
        let global = &self.decls.globals[id];
        Object {
            id: self.id(global.span),
            name: Word(spelling::symbol(self.decls, Symbol::Global(id))),
            size: global.size,
            align: global.align,
            element: Some(global.element_size).filter(|&size| size != 0),
            flags: attributes(global.linkage, global.flags),
            contents: spelling::contents(self.decls, global),
        }
    }

    fn function(&mut self, id: FuncId, body: Option<&Function>) -> schema::Function {
        let decl = &self.decls.funcs[id];
        let unnamed = decl.signature.params.iter().map(|ty| Param { name: None, ty: word(ty) });
        let mut function = schema::Function {
            id: self.id(decl.span),
            name: Word(spelling::symbol(self.decls, Symbol::Func(id))).into(),
            params: Vec::from_iter(unnamed).into(),
            result: word(decl.signature.result),
            abi: self.abi(&decl.signature.abi).map(Line::from),
            align: Some(decl.align).filter(|&align| align > 1),
            contract: decl.contract.as_ref().map(ToString::to_string),
            flags: attributes(decl.linkage, decl.flags).into(),
            slots: Vec::new(),
            blocks: Vec::new(),
        };
        let Some(func) = body else { return function };
        function.params = self.params(func, func.params(func.entry()));
        for (slot, data) in func.slots() {
            function.slots.push(Line::from(Object {
                id: self.id(data.span),
                name: Word(text::slot_name(func, slot)),
                size: data.size,
                align: data.align,
                element: Some(data.element_size).filter(|&size| size != 0),
                flags: Vec::new(),
                contents: None,
            }));
        }
        function.blocks = func.blocks().map(|block| self.block(func, block)).collect();
        function
    }

    fn block(&mut self, func: &Function, block: Block) -> schema::Block {
        schema::Block {
            name: Word(text::block_name(func, block)).into(),
            params: self.params(func, if block == func.entry() { &[] } else { func.params(block) }),
            insts: func.insts(block).iter().map(|&it| self.inst(func, block, it).into()).collect(),
        }
    }

    fn params(&self, func: &Function, params: &[Value]) -> Line<Vec<Param>> {
        let param = |&it: &Value| Param { name: Some(self.name(func, it)), ty: word(func.ty(it)) };
        Vec::from_iter(params.iter().map(param)).into()
    }

    fn inst(&mut self, func: &Function, block: Block, inst: Value) -> Inst {
        let (op, has_result) = (func.op(inst), func.ty(inst) != Type::Void);
        let (name, suffix) = spelling::mnemonic(func, op);
        let mut written = Inst {
            id: self.id(func.span(inst)),
            name: has_result.then(|| self.name(func, inst)),
            ty: has_result.then(|| word(func.ty(inst))),
            op: word(name),
            suffix: suffix.map(word),
            predicate: None,
            args: Vec::new(),
            scale: None,
            abi: None,
            edges: Vec::new(),
        };
        func.for_each_operand(inst, |operand| written.args.push(self.operand(func, operand)));
        if op.is_terminator() {
            written.edges.extend(func.edges(block).iter().map(|edge| schema::Edge {
                case: None,
                target: Word(text::block_name(func, edge.target)),
                args: edge.args.iter().map(|&arg| self.operand(func, arg)).collect(),
            }));
        }
        match op {
            Op::AtomicRmw { op, .. } => {
                (written.op, written.suffix) = (Word(format!("{name}.{}", op.name())), None);
            }
            Op::Cmp { pred, .. } => written.predicate = Some(word(pred.name())),
            Op::PtrAdd { scale, .. } => written.scale = Some(scale),
            Op::Call { site, .. } => written.abi = self.abi(func.call(site).abi()),
            Op::SlotStart(slot) | Op::SlotEnd(slot) => {
                written.args.push(Operand::Name(Word(text::slot_name(func, slot))));
            }
            Op::Switch { value, cases } => {
                for (edge, &case) in written.edges.iter_mut().skip(1).zip(func.cases(cases)) {
                    edge.case = Some(Word(text::constant_text(func.ty(value), case)));
                }
            }
            _ => {}
        }
        written
    }

    fn name(&self, func: &Function, value: Value) -> Word {
        Word(text::value_name(self.decls, func, value))
    }

    fn operand(&self, func: &Function, value: Value) -> Operand {
        let name = self.name(func, value);
        match func.op(value) {
            Op::Const(_) | Op::Undef => Operand::Constant { ty: word(func.ty(value)), value: name },
            _ => Operand::Name(name),
        }
    }

    fn abi(&self, abi: &Abi) -> Option<schema::Abi> {
        let result = abi.result.map(|it| (0, "sret", it));
        let arguments = abi.aggregates.iter().map(|&(index, it)| (index as usize, "byval", it));
        let spell = |(index, role, it)| (index, spelling::aggregate(self.decls, role, it));
        let aggregates = result.into_iter().chain(arguments).map(spell).collect();
        (abi != Abi::PLAIN).then_some(schema::Abi { fixed_args: abi.fixed_args, aggregates })
    }
}

fn word(text: impl ToString) -> Word {
    Word(text.to_string())
}

fn attributes(linkage: Linkage, flags: impl Flags) -> Vec<Word> {
    spelling::attributes(linkage, flags).split_whitespace().map(word).collect()
}
