//! The codes that this command knows: the built-in ones, and those of its added checks.

use std::sync::OnceLock;

use minicopt_core::diagnostics::Code;
use minicopt_passes::manager::Registry;

use crate::failure::Failure;

/// Like the command's flags, these are the same from the start of the process to its end.
static KNOWN: OnceLock<Vec<Code>> = OnceLock::new();

/// Makes the codes of the checks in `registry` known.
pub(crate) fn declare(registry: &Registry) -> Result<(), Failure> {
    let mut known = Code::ALL.to_vec();
    for pass in registry.passes().iter().filter(|pass| !pass.is_built_in()) {
        for &code in pass.codes {
            match known.iter().find(|other| other.name() == code.name()) {
                None => known.push(code),
                Some(&other) if other == code => {}
                Some(_) => {
                    let message = format!("the code `{code}` of `{}` has a name in use", pass.name);
                    return Err(Failure::usage(message));
                }
            }
        }
    }
    _ = KNOWN.set(known);
    Ok(())
}

/// Every code.
pub(crate) fn all() -> &'static [Code] {
    KNOWN.get().map_or(Code::ALL, Vec::as_slice)
}

/// The code with this name.
pub(crate) fn named(name: &str) -> Option<Code> {
    all().iter().copied().find(|code| code.name() == name)
}
