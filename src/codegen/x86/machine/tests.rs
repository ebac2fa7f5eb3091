//! Checks the encoder and the printer against each other, by way of the GNU assembler.

use std::fmt::{self, Formatter, Write};
use std::process::Command;

use object::{Object, ObjectSection};

use super::Size::{Byte, Long, Quad, Ten, Word};
use super::*;
use crate::ir::{FuncId, Symbol};

const NUMBERS: [i64; 10] = [0, 1, -1, 127, -128, 128, -129, 32767, 0x7fff_ffff, -0x8000_0000];

struct OneSymbol;

impl Names for OneSymbol {
    fn function_number(&self) -> usize {
        0
    }

    fn symbol(&self, _: Symbol, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("elsewhere")
    }

    fn is_local(&self, _: Symbol) -> bool {
        false
    }
}

fn symbol() -> Symbol {
    Symbol::Func(FuncId::from_u32(0))
}

fn assert_same_as_gnu(insts: Vec<Inst>, label_count: u32) {
    let mut text = String::new();
    insts.iter().for_each(|inst| writeln!(text, "{}", Printed(inst, &OneSymbol)).unwrap());
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("forms.s"), text + ".section .rodata\n.LC0_0:\n").unwrap();
    let status = Command::new("cc").args(["-c", "forms.s"]).current_dir(&folder).status();
    assert!(status.unwrap().success());
    let file = std::fs::read(folder.path().join("forms.o")).unwrap();
    let file = object::File::parse(&*file).unwrap();
    let section = file.section_by_name(".text").unwrap();

    let assembled =
        |insts: &[Inst]| assemble(Code { insts: insts.to_vec(), label_count, ..Code::default() });
    let (ours, theirs) = (assembled(&insts), section.data().unwrap());
    if let Some(at) = ours.bytes.iter().zip(theirs).position(|(a, b)| a != b) {
        let counts: Vec<_> = (1..=insts.len()).collect();
        let culprit = counts.partition_point(|&count| assembled(&insts[..count]).bytes.len() <= at);
        panic!("byte {at} differs, near `{}`", Printed(&insts[culprit], &OneSymbol));
    }
    assert_eq!(ours.bytes.len(), theirs.len());
    let mut relocations: Vec<_> =
        section.relocations().map(|(at, it)| (at as u32, it.addend())).collect();
    relocations.sort();
    assert!(ours.fixups.iter().map(|fixup| (fixup.at, fixup.addend)).eq(relocations));
}

fn registers(make: fn(u8) -> Reg) -> Vec<Operand> {
    (0..16).map(|number| make(number).into()).collect()
}

/// One address of each shape that is encoded in a way of its own.
fn addresses() -> Vec<Operand> {
    let mut all = vec![
        Mem::new(Base::None).indexed(Reg::general(9), 4).plus(3),
        Mem::new(Base::Symbol(symbol(), SymbolModifier::Direct)).plus(-12),
        Mem::new(Base::Datum(0)),
    ];
    for (base, index) in [(0, 5), (4, 12), (5, 1), (12, 0), (13, 13)] {
        let base = Mem::at(Reg::general(base));
        all.extend([base, base.plus(-128), base.plus(128)]);
        all.push(base.indexed(Reg::general(index), 1 << (index % 4)));
    }
    all.into_iter().map(Operand::Mem).collect()
}

#[derive(Default)]
struct Forms(Vec<Inst>);

impl Forms {
    /// Each opcode at each size, with every operand of either list.
    fn add(&mut self, ops: &[Opcode], sizes: &[Size], dsts: &[Operand], srcs: &[Operand]) {
        for (&op, &size) in ops.iter().flat_map(|op| sizes.iter().map(move |size| (op, size))) {
            let fits = |src: &Operand| match (*src, size) {
                (Operand::Imm(number), Byte) => i8::try_from(number).is_ok(),
                (Operand::Imm(number), Word) => i16::try_from(number).is_ok(),
                _ => true,
            };
            let pairs = dsts.iter().flat_map(|dst| srcs.iter().map(move |src| (*dst, *src)));
            let few = |(index, (dst, src)): &(usize, (Operand, Operand))| {
                fits(src) && (index % 7 == 0 || *dst == dsts[0] || *src == srcs[0])
            };
            self.0.extend(pairs.enumerate().filter(few).map(|(_, (dst, src))| Inst {
                op,
                size,
                dst,
                src,
            }));
        }
    }
}

fn family<T: Copy>(all: &[T], make: fn(T) -> Opcode) -> Vec<Opcode> {
    all.iter().map(|&member| make(member)).collect()
}

#[test]
fn integer_instructions_match_the_assembler() {
    use Opcode::*;
    let (regs, mems, none) = (registers(Reg::general), addresses(), [Operand::None]);
    let (either, numbers) = ([&regs[..], &mems].concat(), NUMBERS.map(Operand::Imm));
    let (all, large, mut forms) = ([Byte, Word, Long, Quad], [Long, Quad], Forms::default());
    let two = [family(super::Alu::ALL, Alu), vec![Mov, Test]].concat();
    forms.add(&two, &all, &regs, &either);
    forms.add(&two, &all, &mems, &regs);
    forms.add(&two, &all, &either, &numbers);
    forms.add(&[Mov], &[Quad], &regs, &[Operand::Imm(1 << 31), Operand::Imm(i64::MIN)]);
    forms.add(&[Movzx(Byte), Movzx(Word), Movsx(Byte), Movsx(Word)], &large, &regs, &either);
    forms.add(&[Movsx(Long)], &[Quad], &regs, &either);
    forms.add(&[Lea], &large, &regs, &mems);
    forms.add(&[Imul, ImulBy(-128), ImulBy(128), Bsf, Bsr], &large, &regs, &either);
    forms.add(&family(Cond::ALL, Cmov), &large, &regs[8..9], &either);
    forms.add(&family(Cond::ALL, Set), &[Byte], &regs, &none);
    forms.add(&family(super::Unary::ALL, Unary), &all, &either, &none);
    forms.add(
        &family(super::Shift::ALL, Shift),
        &all,
        &either,
        &[Reg::RCX.into(), 1.into(), 7.into()],
    );
    forms.add(&[Shld(None), Shld(Some(9)), Shrd(None), Shrd(Some(63))], &[Quad], &regs, &regs);
    forms.add(&[Bt], &large, &regs, &regs);
    forms.add(&[Bswap], &large, &regs, &none);
    forms.add(&[SpreadSign], &large, &none, &none);
    forms.add(&[Xchg, LockXadd, LockCmpxchg], &all, &mems, &regs);
    forms.add(&[Push, Pop], &[Quad], &regs, &none);
    forms.add(&[Jmp, UntrackedJmp, Call], &[Quad], &either, &none);
    forms.add(&[Jmp, Call, PaddedCall], &[Quad], &[Operand::Function(symbol())], &none);
    forms.add(&[Endbr, Mfence, Leave, Ret, Ud2], &[Quad], &none, &none);
    let modifier = |modifier| Operand::Mem(Mem::new(Base::Symbol(symbol(), modifier)));
    forms.add(
        &[Mov],
        &[Quad],
        &regs,
        &[modifier(SymbolModifier::Got), modifier(SymbolModifier::ThreadOffset)],
    );
    forms.add(&[Lea], &[Quad], &[Reg::RDI.into()], &[modifier(SymbolModifier::ThreadIndex)]);
    forms.add(&[Alu(super::Alu::Add)], &[Quad], &regs, &[Mem::new(Base::Thread).into()]);
    assert_same_as_gnu(forms.0, 0);
}

#[test]
fn float_instructions_match_the_assembler() {
    use Opcode::*;
    let (regs, xmms, mems, none) =
        (registers(Reg::general), registers(Reg::xmm), addresses(), [Operand::None]);
    let (sources, both, mut forms) = ([&xmms[..], &mems].concat(), [Long, Quad], Forms::default());
    forms.add(&family(super::Sse::ALL, Sse), &both, &xmms, &sources);
    forms.add(&[Andps, Xorps, Ucomi, ResizeFloat], &both, &xmms, &sources);
    forms.add(&[MovFloat, Movups], &both, &xmms, &mems);
    forms.add(&[MovFloat, Movups], &both, &mems, &xmms);
    forms.add(&[Movaps, Movlhps], &[Quad], &xmms, &xmms);
    forms.add(&[MovBits], &both, &xmms, &regs);
    forms.add(&[MovBits], &both, &regs, &xmms);
    forms.add(&[IntToFloat(Long), IntToFloat(Quad)], &both, &xmms, &[&regs[..], &mems].concat());
    forms.add(&[FloatToInt(Long), FloatToInt(Quad)], &both, &regs, &sources);
    forms.add(&[Fld, Fstp], &[Long, Quad, Ten], &mems, &none);
    forms.add(&[Fild, Fisttp], &[Quad], &mems, &none);
    forms.add(&family(super::X87::ALL, X87), &[Quad], &none, &none);
    assert_same_as_gnu(forms.0, 0);
}

#[test]
fn jumps_are_as_short_as_the_assembler_makes_them() {
    const LABELS: u32 = 400;
    let (mut random, mut insts) = (fastrand::Rng::with_seed(1), Vec::new());
    for here in 0..LABELS {
        let target = Label(random.u32(here.saturating_sub(20)..LABELS.min(here + 20)));
        insts.push(Inst::note(Note::Label(Label(here))));
        insts.extend((0..random.u8(..12)).map(|_| Inst::bare(Opcode::Ret)));
        insts.push(match Cond::ALL.get(random.usize(..24)) {
            Some(&cond) => Inst::jump_if(cond, target),
            None => Inst::jump(target),
        });
    }
    assert_same_as_gnu(insts, LABELS);
}

#[test]
fn padding_matches_the_assembler() {
    let padded = |count| {
        let filler = std::iter::repeat_n(Inst::bare(Opcode::Ret), count);
        filler.chain([10, 15].map(|most| Inst::note(Note::Align { most })))
    };
    assert_same_as_gnu((5..=16).flat_map(padded).collect(), 0);
}
