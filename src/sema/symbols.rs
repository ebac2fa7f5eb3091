//! The table of symbols that `--emit=symbols` shows.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::*;
use crate::source::Span;
use crate::syntax::ast::Ident;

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
