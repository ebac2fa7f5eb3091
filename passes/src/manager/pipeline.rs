//! A pipeline, and the text that describes one.
//!
//! ```text
//! list = [item {"," item}]
//! item = PASS | GROUP | "fixpoint(" list ")" | "exec<" COMMAND ">"
//! ```

use std::fmt;

use minicopt_core::diagnostics::nearest_name;

use super::{Pass, PassKind, Registry, exec};

const FIXPOINT: &str = "fixpoint";
/// Bounds `fixpoint`s and groups inside one another, and so catches a group that names itself.
const DEEPEST: usize = 16;

/// Why a pipeline's text is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PipelineError {
    /// A name is neither a pass nor a group.
    #[error("there is no pass `{name}`{}", suggestion(.nearest))]
    UnknownPass {
        /// The name as given.
        name: String,
        /// What it may be a typo of.
        nearest: Option<&'static str>,
    },
    /// The text does not fit the grammar.
    #[error("expected {expected} in the pipeline, {}", position(.rest))]
    Syntax {
        /// What should have come next.
        expected: &'static str,
        /// The text from there on.
        rest: String,
    },
    /// Groups or `fixpoint`s nest too deeply.
    #[error("the pipeline nests more than {DEEPEST} levels deep")]
    TooDeep,
}

fn suggestion(nearest: &Option<&str>) -> String {
    nearest.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

fn position(rest: &str) -> String {
    if rest.is_empty() { "at its end".to_owned() } else { format!("before `{rest}`") }
}

/// One part of a pipeline.
#[derive(Clone, Debug)]
pub(super) enum Stage {
    Pass(Pass),
    /// Repeats until a whole round changes nothing.
    Fixpoint(Vec<Stage>),
}

impl Stage {
    /// Whether `test` holds for some pass in the stage.
    pub(super) fn any(&self, test: &impl Fn(&Pass) -> bool) -> bool {
        match self {
            Stage::Pass(pass) => test(pass),
            Stage::Fixpoint(stages) => stages.iter().any(|stage| stage.any(test)),
        }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stage::Pass(pass) => f.write_str(pass.name),
            Stage::Fixpoint(stages) => write!(f, "{FIXPOINT}({})", list(stages)),
        }
    }
}

/// The text that parses to `stages`.
pub(super) fn list<'a>(stages: impl IntoIterator<Item = &'a Stage>) -> String {
    stages.into_iter().map(Stage::to_string).collect::<Vec<_>>().join(",")
}

/// Passes in the order to run them. The checks are kept apart, since they all come first.
#[derive(Clone, Debug, Default)]
pub struct Pipeline {
    pub(super) checks: Vec<Pass>,
    pub(super) stages: Vec<Stage>,
}

impl Pipeline {
    /// The pipeline that `text` describes, such as `check,fixpoint(sccp,dce)`.
    pub fn parse(text: &str, registry: &Registry) -> Result<Pipeline, PipelineError> {
        let mut parser = Parser { registry, checks: Vec::new() };
        let stages = parser.whole(text, 0)?;
        // The table's order, so that findings do not depend on how the checks were listed.
        let is_named = |pass: &&Pass| parser.checks.contains(&pass.name);
        Ok(Pipeline {
            checks: registry.passes().iter().filter(is_named).copied().collect(),
            stages,
        })
    }

    /// The checks, each once.
    pub fn checks(&self) -> &[Pass] {
        &self.checks
    }

    /// The text of the pipeline without its checks.
    pub fn transforms(&self) -> String {
        list(&self.stages)
    }

    /// Whether some pass may change the IR.
    pub fn has_transform(&self) -> bool {
        let is_transform = |pass: &Pass| !matches!(pass.kind, PassKind::Print(_));
        self.stages.iter().any(|stage| stage.any(&is_transform))
    }

    /// Whether some pass is an `exec<COMMAND>`.
    pub fn has_command(&self) -> bool {
        let is_command = |pass: &Pass| matches!(pass.kind, PassKind::Command(_));
        self.stages.iter().any(|stage| stage.any(&is_command))
    }

    /// Whether the pass with this name takes part.
    pub fn contains(&self, name: &str) -> bool {
        self.names().any(|known| known == name)
    }

    /// The name of each pass, once for each place that it has.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        let mut pending: Vec<&Stage> = self.stages.iter().collect();
        let transforms = std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Stage::Pass(pass) => return Some(pass.name),
                    Stage::Fixpoint(inner) => pending.extend(inner),
                }
            }
        });
        self.checks.iter().map(|pass| pass.name).chain(transforms)
    }
}

/// The pipeline with its groups spelt out.
impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let checks: Vec<_> = self.checks.iter().copied().map(Stage::Pass).collect();
        f.write_str(&list(checks.iter().chain(&self.stages)))
    }
}

impl PassKind {
    /// Whether the pass reports findings.
    pub fn is_check(self) -> bool {
        use PassKind::{Check, FunctionAndModuleCheck, ModuleCheck};
        matches!(self, Check(_) | ModuleCheck(_) | FunctionAndModuleCheck(..))
    }
}

struct Parser<'a> {
    registry: &'a Registry,
    checks: Vec<&'static str>,
}

impl Parser<'_> {
    fn whole(&mut self, mut text: &str, depth: usize) -> Result<Vec<Stage>, PipelineError> {
        if text.trim().is_empty() {
            return Ok(Vec::new());
        }
        let stages = self.list(&mut text, depth)?;
        if text.trim().is_empty() { Ok(stages) } else { Err(expected("`,`", text)) }
    }

    fn list(&mut self, rest: &mut &str, depth: usize) -> Result<Vec<Stage>, PipelineError> {
        if depth > DEEPEST {
            return Err(PipelineError::TooDeep);
        }
        let mut stages = Vec::new();
        loop {
            let is_command = exec::is_next(rest);
            let length =
                if is_command { 0 } else { rest.find([',', '(', ')']).unwrap_or(rest.len()) };
            let (name, after) = rest.split_at(length);
            *rest = after;
            match name.trim() {
                _ if is_command => {
                    let pass = exec::parse(rest);
                    stages
                        .push(Stage::Pass(pass.ok_or_else(|| expected("`exec<COMMAND>`", rest))?));
                }
                "" => return Err(expected("the name of a pass", rest)),
                FIXPOINT => {
                    eat(rest, '(').ok_or_else(|| expected("`(`", rest))?;
                    let inner = self.list(rest, depth + 1)?;
                    eat(rest, ')').ok_or_else(|| expected("`)`", rest))?;
                    stages.extend((!inner.is_empty()).then_some(Stage::Fixpoint(inner)));
                }
                name => self.name(name, depth, &mut stages)?,
            }
            if eat(rest, ',').is_none() {
                return Ok(stages);
            }
        }
    }

    fn name(
        &mut self,
        name: &str,
        depth: usize,
        stages: &mut Vec<Stage>,
    ) -> Result<(), PipelineError> {
        let registry = self.registry;
        if name == Registry::CHECK {
            let checks = registry.passes().iter().filter(|pass| pass.kind.is_check());
            self.checks.extend(checks.map(|pass| pass.name));
        } else if let Some(pass) = registry.pass(name) {
            if pass.kind.is_check() {
                self.checks.push(pass.name)
            } else {
                stages.push(Stage::Pass(*pass))
            }
        } else if let Some(group) = registry.groups().iter().find(|group| group.name == name) {
            for step in group.steps {
                stages.extend(self.whole(step, depth + 1)?);
            }
        } else {
            let passes = registry.passes().iter().map(|pass| pass.name);
            let groups = registry.groups().iter().map(|group| group.name);
            let nearest =
                nearest_name(name, passes.chain(groups).chain([Registry::CHECK, FIXPOINT]));
            return Err(PipelineError::UnknownPass { name: name.to_owned(), nearest });
        }
        Ok(())
    }
}

fn eat(rest: &mut &str, mark: char) -> Option<()> {
    *rest = rest.trim_start().strip_prefix(mark)?;
    Some(())
}

fn expected(expected: &'static str, rest: &str) -> PipelineError {
    PipelineError::Syntax { expected, rest: rest.trim().to_owned() }
}

#[cfg(test)]
mod tests {
    use super::super::Change;
    use super::*;

    fn parse(text: &str) -> Result<String, String> {
        let idle = PassKind::Function(|_, _| Change::Nothing);
        let registry = Registry::new()
            .with_pass(Pass::new("first", idle, ""))
            .with_pass(Pass::new("second", idle, ""))
            .with_pass(Pass::new("look", PassKind::Check(|_, _| {}), ""))
            .with_group("both", &["first,second"], "")
            .with_group("endless", &["first", "endless"], "");
        Pipeline::parse(text, &registry).map(|it| it.to_string()).map_err(|it| it.to_string())
    }

    #[test]
    fn spells_out_groups_and_moves_checks_to_the_front() {
        let parsed = parse("first, fixpoint( both , look,fixpoint(first)) ,look");
        assert_eq!(parsed.unwrap(), "look,first,fixpoint(first,second,fixpoint(first))");
        assert_eq!(parse("").unwrap(), "");
    }

    #[test]
    fn a_command_may_hold_what_ends_other_items() {
        let text = "fixpoint(exec<f(a,b) 2>log>),exec<echo '>,' \\>,>,first";
        assert_eq!(parse(text).unwrap(), text);
        assert!(parse("exec<cat").is_err() && parse("exec< >").is_err());
    }

    #[test]
    fn explains_mistakes() {
        let error = |text| parse(text).unwrap_err();
        assert_eq!(error("secnod"), "there is no pass `secnod`; did you mean `second`?");
        assert_eq!(error("fixpoint(first"), "expected `)` in the pipeline, at its end");
        assert_eq!(error("first)"), "expected `,` in the pipeline, before `)`");
        assert_eq!(
            error("first,,both"),
            "expected the name of a pass in the pipeline, before `,both`"
        );
        assert_eq!(error("endless"), "the pipeline nests more than 16 levels deep");
    }

    #[test]
    fn every_built_in_group_parses() {
        let registry = Registry::new();
        for group in registry.groups() {
            assert!(Pipeline::parse(group.name, &registry).is_ok(), "{}", group.name);
        }
    }
}
