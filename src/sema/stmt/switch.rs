//! `switch`, with its cases.

use std::cmp::Ordering;

use super::jump::Site;
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::sema::constant::{extend, order};
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast;

/// A switch whose body is being checked.
pub(super) struct OpenSwitch {
    ty: Type,
    site: Site,
    cases: Vec<(Case, Span)>,
    default: Option<(LabelId, Span)>,
}

impl<'a> Checker<'a> {
    pub(super) fn switch(&mut self, value: ast::ExprId<'a>, body: ast::StmtId<'a>) -> StmtKind {
        let value = self.value(value);
        let written_type = self.ty(value);
        let value = match self.types.is_integer(self.ty(value)) {
            true => self.promote(value),
            false => self.wrong_type(value, "`switch` needs an integer"),
        };
        let (ty, site) = (self.ty(value), self.frame.jumps.site(self.span(value)));
        self.frame.jumps.switches.push(OpenSwitch { ty, site, cases: Vec::new(), default: None });
        let body = self.sub_statement(body);
        let (mut cases, default) = self
            .frame
            .jumps
            .switches
            .pop()
            .map(|open| (open.cases, open.default))
            .unwrap_or_default();
        let mut covers_enum = false;
        if let Some(scalar) = self.types.scalar(ty) {
            self.sort_cases(&mut cases, scalar);
            let has_case = |&value: &i128| {
                let first = cases.partition_point(|(case, _)| extend(case.high, scalar) < value);
                cases.get(first).is_some_and(|(case, _)| extend(case.low, scalar) <= value)
            };
            let values = self.types.enumerators(written_type);
            covers_enum = !values.is_empty() && values.iter().all(has_case);
        }
        let cases =
            List::append(&mut self.frame.body.cases, cases.into_iter().map(|(case, _)| case));
        StmtKind::Switch {
            value,
            cases,
            default: default.map(|(label, _)| label),
            covers_enum,
            body,
        }
    }

    /// Sorts the cases, and reports those that share a value.
    fn sort_cases(&mut self, cases: &mut Vec<(Case, Span)>, scalar: Scalar) {
        let compare = |a, b| order(scalar, a, b).unwrap_or(Ordering::Equal);
        cases.retain(|(case, _)| compare(case.low, case.high).is_le());
        cases.sort_by(|(a, _), (b, _)| compare(a.low, b.low));
        for pair in cases.windows(2).filter(|pair| compare(pair[1].0.low, pair[0].0.high).is_le()) {
            let is_in_order = pair[0].0.label.into_raw() < pair[1].0.label.into_raw();
            let (earlier, later) =
                if is_in_order { (pair[0].1, pair[1].1) } else { (pair[1].1, pair[0].1) };
            let message =
                format!("this `switch` already has a case for {}", extend(pair[1].0.low, scalar));
            self.diagnostics.push(
                Diagnostic::error(Code::InvalidJump, later, message)
                    .with_label(earlier, "the earlier case is here"),
            );
        }
    }

    /// Emits the label of a `case` or `default`, if that stands in a switch.
    fn switch_label(&mut self, keyword: &str, span: Span) -> Option<LabelId> {
        let jumps = &self.frame.jumps;
        let Some(open) = jumps.switches.last() else {
            if self.has(Feature::FullC) {
                self.error(
                    Code::InvalidJump,
                    span,
                    format!("`{keyword}` can stand only in a `switch`"),
                );
            }
            return None;
        };
        self.diagnostics.extend(jumps.obstacle(open.site, jumps.site(span)));
        let label = self
            .frame
            .body
            .labels
            .alloc(Label { guard_depth: jumps.guard_depth(), ..Label::default() });
        self.emit(StmtKind::Label(label), span);
        Some(label)
    }

    pub(super) fn case(
        &mut self,
        value: ast::ExprId<'a>,
        last: Option<ast::ExprId<'a>>,
        span: Span,
    ) {
        let low = self.case_value(value);
        let high = last.map_or(low, |last| self.case_value(last));
        let value_span = self.ast[value].span;
        let label = self.switch_label("case", span.to(self.ast[last.unwrap_or(value)].span));
        if let (Some(low), Some(high), Some(label), Some(open)) =
            (low, high, label, self.frame.jumps.switches.last_mut())
        {
            open.cases.push((Case { low, high, label }, value_span));
        }
    }

    /// The bits of a case's value, in the type of its switch.
    fn case_value(&mut self, value: ast::ExprId<'a>) -> Option<u128> {
        let value = self.value(value);
        self.require_integer_constant(value, "a case's value")?;
        let value = self.convert(value, self.frame.jumps.switches.last()?.ty);
        self.evaluator().bits(value).ok()
    }

    pub(super) fn default(&mut self, keyword: Span) {
        let Some(label) = self.switch_label("default", keyword) else { return };
        let earlier = self
            .frame
            .jumps
            .switches
            .last_mut()
            .and_then(|open| open.default.replace((label, keyword)));
        if let Some((_, earlier)) = earlier {
            let error = Diagnostic::error(
                Code::InvalidJump,
                keyword,
                "this `switch` already has a `default`",
            );
            self.diagnostics.push(error.with_label(earlier, "the earlier one is here"));
        }
    }
}
