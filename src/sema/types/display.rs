//! Types as C spells them.

use super::{BASIC_TYPES, Length, Qualifiers, Signature, Type, TypeKind, Types};

/// How many derivations are spelt before the rest is left out. Typedefs can make a type's
/// spelling exponentially longer than the program.
const MOST_PARTS: u32 = 40;

impl Types {
    /// The spelling of `ty`, where `renames` gives a dialect's own names for basic types.
    pub fn spell(&self, ty: Type, renames: &[(Type, &str)]) -> String {
        Speller { types: self, renames, parts_left: MOST_PARTS }.spell(ty)
    }
}

struct Speller<'a> {
    types: &'a Types,
    renames: &'a [(Type, &'a str)],
    parts_left: u32,
}

impl Speller<'_> {
    fn spell(&mut self, mut ty: Type) -> String {
        let mut declarator = String::new();
        let base = loop {
            if self.parts_left == 0 {
                break "…".to_string();
            }
            self.parts_left -= 1;
            let (suffix, inner) = match self.types.kind(ty) {
                _ if ty.is_nullptr() => break qualifier_words(ty) + &self.base_name(ty),
                // A dialect with names of its own has pointers only as array parameters.
                TypeKind::Pointer(element) if !self.renames.is_empty() => ("[]".into(), element),
                TypeKind::Pointer(pointee) => {
                    declarator = format!("*{}{declarator}", qualifier_words(ty)).trim_end().into();
                    ty = pointee;
                    continue;
                }
                TypeKind::Array(element, length) => {
                    (brackets(length), element.with(ty.qualifiers()))
                }
                TypeKind::Function(id) => {
                    let signature = &self.types.signatures[id];
                    (self.parameters(signature), signature.result)
                }
                _ => break qualifier_words(ty) + &self.base_name(ty),
            };
            if declarator.starts_with('*') {
                declarator = format!("({declarator})");
            }
            declarator += &suffix;
            ty = inner;
        };
        let gap = if declarator.is_empty() || declarator.starts_with('[') { "" } else { " " };
        format!("{base}{gap}{declarator}")
    }

    fn parameters(&mut self, signature: &Signature) -> String {
        let mut words: Vec<_> = signature.parameters.iter().map(|&ty| self.spell(ty)).collect();
        if signature.is_variadic {
            words.push("...".into());
        } else if words.is_empty() && signature.has_prototype && self.renames.is_empty() {
            words.push("void".into());
        }
        format!("({})", words.join(", "))
    }

    fn base_name(&self, ty: Type) -> String {
        let tagged = |keyword: &str, tag: &Option<Box<str>>| {
            format!("{keyword} {}", tag.as_deref().unwrap_or("<anonymous>"))
        };
        match self.types.kind(ty) {
            TypeKind::Enum(id) => tagged("enum", &self.types.enums[id].tag),
            TypeKind::Record(id) => match &self.types.records[id] {
                record if !record.has_tag && record.name.is_some() => {
                    record.name.as_deref().unwrap_or_default().into()
                }
                record => tagged(if record.is_union { "union" } else { "struct" }, &record.name),
            },
            TypeKind::Unsupported { name, .. } => name.into(),
            _ => {
                let renamed = self.renames.iter().find(|(basic, _)| *basic == ty.unqualified());
                renamed.map_or(BASIC_TYPES[ty.index()].0, |&(_, name)| name).into()
            }
        }
    }
}

fn brackets(length: Length) -> String {
    match length {
        Length::Fixed(count) => format!("[{count}]"),
        Length::Unknown => "[]".into(),
        Length::Variable(_) => "[*]".into(),
    }
}

fn qualifier_words(ty: Type) -> String {
    let words = [
        (Qualifiers::CONST, "const "),
        (Qualifiers::VOLATILE, "volatile "),
        (Qualifiers::RESTRICT, "restrict "),
        (Qualifiers::ATOMIC, "_Atomic "),
    ];
    words.iter().filter(|(bit, _)| ty.qualifiers().contains(*bit)).map(|&(_, word)| word).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn declarators_nest_as_in_c() {
        let mut types = Types::default();
        let text = types.pointer_to(Type::CHAR.with(Qualifiers::CONST));
        let row = types.array_of(text, Length::Fixed(3));
        let rows = types.pointer_to(row);
        assert_eq!(types.spell(rows, &[]), "const char *(*)[3]");
        let wide = types.array_of(Type::INT128, Length::Fixed(2));
        assert_eq!(types.spell(wide, &[(Type::INT128, "integer")]), "integer[2]");
    }
}
