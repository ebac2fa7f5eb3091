//! The table of `-f` and `-m` flags. A flag that no row admits is refused.

use self::Treatment::*;
use super::{StackProtector, Switch, Switches, Visibility};

/// What is done with a flag, and with its negation `-fno-…` or `-mno-…`.
#[derive(Clone, Copy)]
enum Treatment {
    /// The flag turns this on, and its negation off.
    Sets(Switch),
    /// The flag turns this off, and its negation on.
    Clears(Switch),
    /// The function is given what `*` stands for, and whether the flag is negated.
    Chooses(fn(&mut Switches, &str, bool) -> Option<()>),
    /// Neither form can make a valid program do anything else.
    Harmless,
    /// The flag asks for what we always do, and its negation is refused.
    Always,
    /// The negation asks for what we always do, and the flag is refused.
    Never,
}

/// Each row lists flags without their dash. A final `*` stands for any text. The first row that
/// fits decides.
#[rustfmt::skip]
const TABLE: &[(Treatment, &str)] = &[
    // The language.
    (Sets(Switch::WRAPS), "fwrapv"),
    (Clears(Switch::WRAPS), "fstrict-overflow"),
    (Sets(Switch::FLOAT_ENVIRONMENT), "frounding-math"),
    (Clears(Switch::NO_BUILTINS), "fbuiltin"),
    (Chooses(builtin), "fbuiltin-*"),
    (Sets(Switch::FREESTANDING), "ffreestanding"),
    (Clears(Switch::FREESTANDING), "fhosted"),
    (Clears(Switch::KEEPS_LOOPS), "ftree-loop-distribute-patterns"),
    (Sets(Switch::GNU89_INLINE), "fgnu89-inline"),
    (Sets(Switch::MS_EXTENSIONS), "fms-extensions"),
    (Sets(Switch::EXCEPTIONS), "fexceptions"),
    (Chooses(flex_arrays), "fstrict-flex-arrays*"),
    // Symbols and sections.
    (Sets(Switch::SHARED), "fPIC fpic"),
    (Clears(Switch::NO_INTERPOSITION), "fsemantic-interposition"),
    (Sets(Switch::COMMON), "fcommon"),
    (Chooses(visibility), "fvisibility=*"),
    (Sets(Switch::INITIAL_EXEC), "ftls-model=initial-exec ftls-model=local-exec"),
    (Clears(Switch::INITIAL_EXEC), "ftls-model=global-dynamic ftls-model=local-dynamic"),
    (Sets(Switch::FUNCTION_SECTIONS), "ffunction-sections"),
    (Sets(Switch::DATA_SECTIONS), "fdata-sections"),
    // Hardening.
    (Chooses(stack_protector), "fstack-protector*"),
    (Sets(Switch::STACK_PROBES), "fstack-clash-protection"),
    (Sets(Switch::STACK_CHECK), "fstack-check fstack-check=specific"),
    (Chooses(control_flow), "fcf-protection*"),
    (Chooses(fill), "ftrivial-auto-var-init=*"),
    // Debugging.
    (Clears(Switch::FRAME_POINTERS), "fomit-frame-pointer"),
    (Clears(Switch::NO_SIBLING_CALLS), "foptimize-sibling-calls"),
    (Chooses(macro_paths), "fmacro-prefix-map=*"),
    (Chooses(debug_paths), "fdebug-prefix-map=*"),
    (Chooses(file_paths), "ffile-prefix-map=*"),

    // The ABI and the language, as we have them.
    (Always, "m64 mabi=sysv masm=att mcmodel=small mglibc mlong-double-80 m128bit-long-double m80387 \
        mhard-float mfp-ret-in-387 mfpmath=sse msse msse2 msse3 mred-zone mtls-direct-seg-refs \
        mtls-dialect=gnu mtls-dialect=gnu2 mpreferred-stack-boundary=4 mstack-protector-guard=tls \
        mindirect-branch=keep mfunction-return=keep mharden-sls=none fzero-call-used-regs=skip \
        fstack-check=no fsigned-char fsigned-bitfields freg-struct-return fzero-initialized-in-bss \
        ftoplevel-reorder funit-at-a-time fsso-struct=little-endian fsso-struct=native \
        finput-charset=UTF-8 finput-charset=utf-8 finput-charset=UTF8 finput-charset=utf8 \
        fexec-charset=UTF-8 fexec-charset=utf-8 fexec-charset=UTF8 fexec-charset=utf8"),
    (Never, "funsigned-char funsigned-bitfields fshort-enums fshort-wchar fpack-struct* \
        fpcc-struct-return fsingle-precision-constant fsignaling-nans ftrapv fnon-call-exceptions \
        fplan9-extensions fblocks fopenmp fopenacc fgnu-tm fleading-underscore fsplit-stack \
        fstack-limit* fstack-usage fkeep-inline-functions fkeep-static-functions fsanitize=* \
        fsanitize-coverage* finstrument-functions fprofile-arcs fprofile-generate* \
        fprofile-instr-generate* fcoverage-mapping ftest-coverage fharden-* mms-bitfields \
        fstrict-volatile-bitfields msoft-float mstackrealign mfentry mrecord-mcount mretpoline"),

    // Freedoms that we never take.
    (Harmless, "fstrict-aliasing fdelete-null-pointer-checks fwrapv-pointer fstrict-enums \
        ffinite-loops fallow-store-data-races faggressive-loop-optimizations ffast-math \
        fmath-errno ffinite-math-only funsafe-math-optimizations fassociative-math \
        freciprocal-math fsigned-zeros ftrapping-math fhonor-infinities fhonor-nans fapprox-func \
        ffp-contract=* ffp-int-builtin-inexact fexcess-precision=* ffloat-store fcx-limited-range \
        fcx-fortran-rules fmerge-constants fmerge-all-constants fopenmp-simd fwhole-program \
        fPIE fpie fplt fdirect-access-external-data mdirect-extern-access mieee-fp mrecip*"),
    // Instructions that the processor may have.
    (Harmless, "march=* mtune* mcpu=* mmmx m3dnow* mssse3 msse4* msse2avx mavx* mamx-* mfma* \
        mf16c mxop mabm madx maes mvaes mbmi mbmi2 mtbm mlzcnt mpopcnt mcrc32 mpclmul mvpclmulqdq \
        mgfni msha* mcx16 msahf mmovbe mrdrnd mrdseed mrdpid mprfchw mprefetchwt1 mclflushopt mclwb \
        mfsgsbase mfxsr mxsave* mrtm mhle mpku mwaitpkg mshstk"),
    // The tuning of other compilers' passes.
    (Harmless, "ftree-* fipa-* fira-* flra-* fsched* fsel-sched-* fselective-scheduling* \
        fmodulo-sched* fgcse* fcse-* fssa-* fgraphite* floop-* falign-* finline* fearly-inlining \
        findirect-inlining fpartial-inlining funroll-* fpeel-loops funswitch-loops fsplit-* \
        fmove-loop-* fversion-loops-for-strides fprefetch-loop-arrays fpredictive-commoning \
        fvariable-expansion-in-unroller fivopts fvectorize fslp-vectorize fvect-cost-model* \
        fsimd-cost-model=* freorder-* fif-conversion* fshrink-wrap* fpeephole* fdevirtualize* \
        fisolate-erroneous-paths-* flifetime-dse* fstack-reuse=* fconserve-stack \
        fcombine-stack-adjustments fdefer-pop fcaller-saves fcrossjumping fthread-jumps ftracer \
        fjump-tables fbit-tests fdce fdse fallocation-dce fweb free frename-registers \
        fcprop-registers fforward-propagate fcode-hoisting fhoist-adjacent-loads fcompare-elim \
        fstore-merging fstdarg-opt fauto-inc-dec fbranch-count-reg ffunction-cse fsection-anchors \
        fexpensive-optimizations foptimize-strlen fprintf-return-value frerun-* fstrength-reduce \
        fforce-addr fregmove foptimize-register-move funsafe-loop-optimizations \
        flive-range-shrinkage flimit-function-alignment fkeep-static-consts \
        fguess-branch-probability fbranch-probabilities fprofile-use* fprofile-correction \
        fprofile-dir=* fprofile-update=* fprofile-prefix-* fcoverage-prefix-map=* fauto-profile* \
        flto* ffat-lto-objects fuse-linker-plugin fintegrated-as faddrsig frandom-seed* \
        momit-leaf-frame-pointer maccumulate-outgoing-args mpush-args mvzeroupper mstv \
        mprefer-* minline-* malign-stringops malign-double mstringop-strategy=* mbranch-cost=* \
        mfancy-math-387 mrelax-all"),
    // Messages, reports and debug information.
    (Harmless, "fdiagnostics-* fmessage-length=* fmax-errors=* ferror-limit=* fshow-column \
        fcaret-diagnostics fansi-escape-codes fspell-checking fmacro-backtrace-limit=* ftabstop=* \
        ftrack-macro-expansion* fanalyzer* fdump-* fopt-info* ftime-report* fmem-report fchecking* \
        fvar-tracking* feliminate-unused-debug-* femit-struct-debug-* fdebug-* fstandalone-debug \
        flimit-debug-info fmerge-debug-strings fdwarf2-cfi-asm funwind-tables \
        fasynchronous-unwind-tables fident frecord-gcc-switches fworking-directory fpch-* \
        fcanonical-system-headers fcanon-prefix-map fsanitize-recover*"),
    // What only decides which programs are accepted, or concerns C++.
    (Harmless, "fasm fdollars-in-identifiers fextended-identifiers flax-vector-conversions* \
        fbracket-depth=* fmax-include-depth=* fvisibility-inlines-hidden frtti \
        fthreadsafe-statics fuse-cxa-atexit fcheck-new fsized-deallocation fgnu-unique"),
];

impl Switches {
    /// Honours `flag`, which starts with `-f` or `-m`. Says whether code may be made under it.
    #[must_use]
    pub fn admit(&mut self, flag: &str) -> bool {
        let flag = flag.trim_start_matches('-');
        let (name, is_negated) = match flag.split_at_checked(1) {
            Some((letter, rest)) if let Some(name) = rest.strip_prefix("no-") => {
                (format!("{letter}{name}"), true)
            }
            _ => (flag.to_owned(), false),
        };
        let rest_after = |pattern: &str| match pattern.strip_suffix('*') {
            Some(start) => name.strip_prefix(start),
            None => (name == pattern).then_some(""),
        };
        let row = TABLE.iter().find_map(|&(treatment, patterns)| {
            Some((treatment, patterns.split_whitespace().find_map(rest_after)?))
        });
        match row {
            Some((Sets(switch), _)) => self.on.set(switch, !is_negated),
            Some((Clears(switch), _)) => self.on.set(switch, is_negated),
            Some((Chooses(choose), rest)) => return choose(self, rest, is_negated).is_some(),
            Some((Harmless, _)) => {}
            Some((Always, _)) => return !is_negated,
            Some((Never, _)) => return is_negated,
            None => return false,
        }
        true
    }
}

fn builtin(switches: &mut Switches, function: &str, is_negated: bool) -> Option<()> {
    is_negated.then(|| switches.not_builtin.push(function.to_owned()))
}

fn flex_arrays(switches: &mut Switches, level: &str, is_negated: bool) -> Option<()> {
    switches.flex_array_level = match (level, is_negated) {
        ("", true) | ("=0", false) => 0,
        ("=1", false) => 1,
        ("=2", false) => 2,
        ("" | "=3", false) => 3,
        _ => return None,
    };
    Some(())
}

fn visibility(switches: &mut Switches, name: &str, is_negated: bool) -> Option<()> {
    switches.visibility = Visibility::from_name(name).filter(|_| !is_negated)?;
    Some(())
}

fn stack_protector(switches: &mut Switches, strength: &str, is_negated: bool) -> Option<()> {
    switches.stack_protector = match (strength, is_negated) {
        ("", true) => StackProtector::Off,
        ("", false) => StackProtector::Buffers,
        ("-explicit", false) => StackProtector::Explicit,
        ("-strong", false) => StackProtector::Strong,
        ("-all", false) => StackProtector::All,
        _ => return None,
    };
    Some(())
}

fn control_flow(switches: &mut Switches, kind: &str, is_negated: bool) -> Option<()> {
    let both = Switch::BRANCH_TRACKING | Switch::SHADOW_STACK;
    let chosen = match (kind, is_negated) {
        ("", true) | ("=none", false) => Switch::empty(),
        ("" | "=full", false) => both,
        ("=branch", false) => Switch::BRANCH_TRACKING,
        ("=return", false) => Switch::SHADOW_STACK,
        _ => return None,
    };
    switches.on = (switches.on - both) | chosen;
    Some(())
}

fn fill(switches: &mut Switches, kind: &str, is_negated: bool) -> Option<()> {
    switches.fill = match (kind, is_negated) {
        ("uninitialized", false) => None,
        ("zero", false) => Some(0),
        ("pattern", false) => Some(0xfe),
        _ => return None,
    };
    Some(())
}

fn macro_paths(switches: &mut Switches, rule: &str, is_negated: bool) -> Option<()> {
    let (old, new) = rule.rsplit_once('=').filter(|_| !is_negated)?;
    switches.macro_paths.add(old, new);
    Some(())
}

fn debug_paths(switches: &mut Switches, rule: &str, is_negated: bool) -> Option<()> {
    let (old, new) = rule.rsplit_once('=').filter(|_| !is_negated)?;
    switches.debug_paths.add(old, new);
    Some(())
}

fn file_paths(switches: &mut Switches, rule: &str, is_negated: bool) -> Option<()> {
    macro_paths(switches, rule, is_negated).and(debug_paths(switches, rule, is_negated))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Option<Switches> {
        let mut switches = Switches::default();
        line.split(' ').all(|flag| switches.admit(flag)).then_some(switches)
    }

    #[test]
    fn the_later_flag_wins() {
        let undone = "-fwrapv -fno-wrapv -fstack-protector-all -fno-stack-protector \
            -fcf-protection -fcf-protection=none -fno-builtin -fbuiltin";
        assert_eq!(read(undone), Some(Switches::default()));
        assert_eq!(
            read("-fomit-frame-pointer -fno-omit-frame-pointer").unwrap().on,
            Switch::FRAME_POINTERS
        );
    }

    #[test]
    fn a_flag_and_its_negation_are_judged_apart() {
        for (admitted, refused) in [
            ("-fsigned-char", "-fno-signed-char"),
            ("-fno-short-enums", "-fshort-enums"),
            ("-fno-sanitize=all", "-fsanitize=address"),
            ("-mno-sse4.2", "-mno-sse2"),
            ("-fsplit-loops", "-fsplit-stack"),
            ("-fopenmp-simd", "-fopenmp"),
            ("-fno-builtin-strlen", "-fbuiltin-strlen"),
            ("-fvisibility=hidden", "-fvisibility=secret"),
            ("-ffile-prefix-map=a=b", "-fdebug-prefix-map=a"),
        ] {
            assert!(read(admitted).is_some() && read(refused).is_none(), "{admitted} {refused}");
        }
        assert!(
            ["-fbogus", "-fno-bogus", "-mbogus", "-f", "-fé"].iter().all(|it| read(it).is_none())
        );
    }
}
