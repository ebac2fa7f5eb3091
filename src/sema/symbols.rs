//! The table of symbols that `--emit=symbols` shows, and where each symbol is mentioned.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::*;
use crate::source::Span;
use crate::syntax::ast::Ident;

/// What a name in the source stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NameInfo {
    /// The name.
    pub span: Span,
    /// The name in its declaration.
    pub declaration: Span,
    /// Its type, as the dialect writes it.
    pub type_name: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SymbolKind {
    Variable,
    Parameter,
    Function,
    Typedef,
    Enumerator,
}

struct Row {
    name: Ident,
    kind: SymbolKind,
    ty: Type,
    depth: u32,
}

#[derive(Default)]
pub(super) struct Listing {
    rows: Vec<Row>,
    /// The declarations of the symbols that get a value anywhere in the text.
    initialized: FxHashSet<Span>,
    /// Each use of a name, with its declaration and type.
    mentions: Vec<(Ident, Span, Type)>,
}

impl Listing {
    pub fn mark_initialized(&mut self, declaration: Span) {
        self.initialized.insert(declaration);
    }
}

impl Checker<'_> {
    /// Records a symbol of the innermost scope, if the table is wanted.
    pub fn list(&mut self, name: Ident, kind: SymbolKind, ty: Type, is_initialized: bool) {
        self.list_at(name, kind, ty, is_initialized, self.scopes.depth);
    }

    pub fn list_at(
        &mut self,
        name: Ident,
        kind: SymbolKind,
        ty: Type,
        is_initialized: bool,
        depth: u32,
    ) {
        let Some(listing) = &mut self.listing else { return };
        // A function is declared after its parameters, and listed before them.
        let own_parameters = listing
            .rows
            .iter()
            .rev()
            .take_while(|row| row.kind == SymbolKind::Parameter && row.name.span > name.span);
        let position = listing.rows.len() - own_parameters.count();
        listing.rows.insert(position, Row { name, kind, ty, depth });
        if is_initialized {
            listing.mark_initialized(name.span);
        }
    }

    /// Records that `name` stands for what is declared at `declaration`, if the table is wanted.
    pub fn mention(&mut self, name: Ident, declaration: Span, ty: Type) {
        if let Some(listing) = &mut self.listing {
            listing.mentions.push((name, declaration, ty));
        }
    }

    /// The name that is written at `offset`, or that ends there.
    pub fn name_at(&self, offset: u32) -> Option<NameInfo> {
        let listing = self.listing.as_ref()?;
        let declared = listing.rows.iter().map(|row| (row.name, row.name.span, row.ty));
        let mut all = listing.mentions.iter().copied().chain(declared);
        let (name, declaration, ty) =
            all.find(|(name, ..)| (name.span.start..=name.span.end).contains(&offset))?;
        let declaration = self.sources.in_file(declaration);
        Some(NameInfo { span: name.span, declaration, type_name: self.spell(ty) })
    }

    /// One line for each symbol outside system headers, in aligned columns under a heading.
    pub fn symbol_table(&self) -> String {
        let mut lines = vec![
            ["name", "kind", "type", "initialized", "scope", "line", "column"].map(String::from),
        ];
        if let Some(listing) = &self.listing {
            let rows = listing.rows.iter().filter(|row| !self.is_system(row.name.span));
            lines.extend(
                rows.map(|row| self.cells(row, listing.initialized.contains(&row.name.span))),
            );
        }
        let width = |column: usize| {
            lines.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0).min(60)
        };
        let widths: [usize; 7] = std::array::from_fn(width);
        let mut text = String::new();
        for cells in &lines {
            for (cell, width) in cells.iter().zip(widths) {
                let _ = write!(text, "{cell:width$}  ");
            }
            text.truncate(text.trim_end().len());
            text.push('\n');
        }
        text
    }

    fn cells(&self, row: &Row, is_initialized: bool) -> [String; 7] {
        let kind = match row.kind {
            SymbolKind::Variable => "variable",
            SymbolKind::Parameter => "parameter",
            SymbolKind::Function => "function",
            SymbolKind::Typedef => "typedef",
            SymbolKind::Enumerator => "enumerator",
        };
        let (line, column) =
            self.sources.location(row.name.span).map_or((0, 0), |at| (at.line, at.column));
        [
            self.text(row.name).into(),
            kind.into(),
            self.spell(row.ty),
            is_initialized.to_string(),
            row.depth.to_string(),
            line.to_string(),
            column.to_string(),
        ]
    }
}
