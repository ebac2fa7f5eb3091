//! The contracts of functions, from the library's table and from attributes.
//!
//! Such attributes change no result, so one that does not fit its function is dropped, as GCC drops it.

use crate::library::{self, Contract, Length, Returns, Role};
use crate::sema::*;
use crate::syntax::ast;

/// A contract in the making, and the type of its function.
struct Draft {
    contract: Contract,
    signature: Signature,
}

impl<'a> Checker<'a> {
    /// Gives each needed function what the library's table or else its attributes say of it.
    pub(in crate::sema) fn add_contracts(&mut self) {
        let is_needed = |global: &Global| global.flags.contains(GlobalFlags::NEEDED);
        let mut lists = std::mem::take(&mut self.attribute_lists);
        lists.retain(|&(id, _)| is_needed(&self.globals[id]));
        lists.sort_by_key(|&(id, _)| id);
        let reported = self.diagnostics.len();
        for own in lists.chunk_by(|a, b| a.0 == b.0) {
            let (id, attributes) = (own[0].0, own.iter().flat_map(|&(_, list)| list));
            self.globals[id].contract =
                self.contract(self.globals[id].ty, attributes).map(Box::new);
        }
        self.diagnostics.truncate(reported);
        let is_declared = |global: &Global| {
            is_needed(global)
                && self.types.is_function(global.ty)
                && !global.flags.contains(GlobalFlags::DEFINED)
        };
        let declared = self.globals.iter().filter(|(_, global)| is_declared(global));
        for id in declared.map(|(id, _)| id).collect::<Vec<_>>() {
            self.apply_library_entry(id);
        }
    }

    fn apply_library_entry(&mut self, id: GlobalId) {
        let Some((entry, _)) = library::find(self.globals[id].link_name()) else { return };
        let is_system = self.is_system(self.globals[id].span);
        let global = &mut self.globals[id];
        let is_builtin = self.rules.switches.is_builtin(&global.name);
        if is_system && is_builtin {
            global.contract = None;
            global.flags -= GlobalFlags::PURE | GlobalFlags::CONST;
        }
        // A program's own `stat` or `unlink` in another file may well have types that fit.
        let is_namesake = !is_system
            && !entry.is_builtin
            && !entry.contract.is_complete()
            && entry
                .contract
                .roles
                .iter()
                .any(|role| !matches!(role, Role::Number | Role::Unknown));
        global.flags.set(GlobalFlags::NAMESAKE, is_namesake);
        global.flags.extend((entry.never_returns && is_builtin).then_some(GlobalFlags::NO_RETURN));
        global.flags.extend(entry.returns_twice.then_some(GlobalFlags::RETURNS_TWICE));
    }

    /// The contract that `attributes` give a function of type `ty`, if they give any.
    fn contract(
        &mut self,
        ty: Type,
        attributes: impl Iterator<Item = &'a ast::Attribute<'a>>,
    ) -> Option<Contract> {
        let signature =
            self.types.signature(ty).filter(|signature| signature.has_prototype)?.clone();
        let is_pointer = signature.parameters.iter().map(|&ty| self.types.pointee(ty).is_some());
        let blank = Contract::new(is_pointer);
        let mut draft = Draft { contract: blank.clone(), signature };
        for attribute in attributes {
            self.add_to_contract(&mut draft, self.text(attribute.name), attribute.args);
        }
        let Draft { mut contract, .. } = draft;
        contract.nonnull.sort_unstable();
        contract.nonnull.dedup();
        contract.optional.retain(|index| !contract.nonnull.contains(index));
        (contract != blank).then_some(contract)
    }

    fn add_to_contract(
        &mut self,
        draft: &mut Draft,
        name: &str,
        args: &[ast::ExprId<'a>],
    ) -> Option<()> {
        let returns_pointer = self.types.pointee(draft.signature.result).is_some();
        let is_unknown = draft.contract.returns == Returns::Other;
        match (name, args) {
            // With arguments it only names the function that releases the result.
            ("malloc", []) if returns_pointer && is_unknown => {
                draft.contract.returns = Returns::Filled(Length::Any);
            }
            ("alloc_size", &[size]) if returns_pointer => {
                draft.contract.returns =
                    Returns::Filled(Length::Argument(self.integer_parameter(draft, size)?));
            }
            ("alloc_size", &[count, size]) if returns_pointer => {
                let size = Length::Product(
                    self.integer_parameter(draft, count)?,
                    self.integer_parameter(draft, size)?,
                );
                draft.contract.returns = Returns::Filled(size);
            }
            ("returns_nonnull", []) => draft.contract.returns_nonnull = returns_pointer,
            ("warn_unused_result" | "nodiscard", _) => draft.contract.must_use = true,
            ("nonnull", []) => {
                let Contract { roles, nonnull, .. } = &mut draft.contract;
                nonnull.extend((0..roles.len()).filter(|&index| roles[index] != Role::Number));
            }
            ("nonnull", _) => {
                for &pointer in args {
                    let index = self.pointer_parameter(draft, pointer);
                    draft.contract.nonnull.extend(index);
                }
            }
            ("access", &[mode, pointer, ref count @ ..]) => {
                let index = self.pointer_parameter(draft, pointer)?;
                let element = self.types.pointee(draft.signature.parameters[index])?;
                let size = self.types.size(element).unwrap_or(1).try_into().ok()?;
                let length = match count.first() {
                    None if element.is_void() => Length::Any,
                    None => Length::Fixed(size),
                    Some(&count) if size == 1 => {
                        Length::Argument(self.integer_parameter(draft, count)?)
                    }
                    Some(&count) => Length::Elements(self.integer_parameter(draft, count)?, size),
                };
                let role = match self.word(mode)? {
                    "read_only" if length != Length::Any => Role::Reads(length),
                    "write_only" | "read_write" => Role::Receives(length),
                    _ => return None,
                };
                draft.give_optional_role(index, role);
            }
            ("format", &[family, format, first]) => {
                let index = self.pointer_parameter(draft, format)?;
                let is_followed = draft.signature.is_variadic
                    && self.position(first) == Some(draft.signature.parameters.len());
                let role = match self.word(family)?.trim_start_matches("gnu_") {
                    "printf" if is_followed => Role::PrintFormat,
                    "scanf" if is_followed => Role::ScanFormat,
                    _ => Role::Reads(Length::Some),
                };
                draft.give_optional_role(index, role);
            }
            _ => {}
        }
        Some(())
    }

    /// The name that `argument` is, without the underscores that may surround it.
    fn word(&self, argument: ast::ExprId<'a>) -> Option<&'a str> {
        let ast::ExprKind::Name(name) = self.ast[argument].kind else { return None };
        Some(self.ast.text(name).trim_matches('_'))
    }

    /// The index of the argument that `number` names, counting from 1.
    fn position(&mut self, number: ast::ExprId<'a>) -> Option<usize> {
        let number = self.constant_integer(number, "a parameter's position")?;
        usize::try_from(number).ok()?.checked_sub(1)
    }

    fn pointer_parameter(&mut self, draft: &Draft, number: ast::ExprId<'a>) -> Option<usize> {
        let index = self.position(number)?;
        self.types.pointee(*draft.signature.parameters.get(index)?).map(|_| index)
    }

    fn integer_parameter(&mut self, draft: &Draft, number: ast::ExprId<'a>) -> Option<usize> {
        let index = self.position(number)?;
        self.types.is_integer(*draft.signature.parameters.get(index)?).then_some(index)
    }
}

impl Draft {
    /// Only `nonnull` forbids null.
    fn give_optional_role(&mut self, index: usize, role: Role) {
        if std::mem::replace(&mut self.contract.roles[index], role) == Role::Unknown {
            self.contract.optional.push(index);
        }
    }
}
