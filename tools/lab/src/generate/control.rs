//! Branches, loops and jumps.

use minicopt_core::dialect::Feature;

use super::Generator;
use super::scope::{CELL, Kind};

impl Generator<'_> {
    /// Writes a statement with others inside, unless the dialect lacks the kind that is drawn.
    pub(super) fn compound(&mut self) -> Option<()> {
        self.frame.depth += 1;
        let mut written = Some(());
        match self.rng.u32(..if self.has_rare_types() { 16 } else { 14 }) {
            0..=6 => self.branch(),
            7..=10 => self.counted_loop(),
            11 if self.has(Feature::Goto) => self.region_with_exit(),
            12 if self.has(Feature::Goto) => self.loop_with_two_entries(),
            13 if self.has(Feature::FullC) => self.switch(),
            14.. => self.variable_length_block(),
            _ => written = None,
        }
        self.frame.depth -= 1;
        written
    }

    fn branch(&mut self) {
        let condition = self.condition();
        self.nest(format_args!("if ({condition}) {{"), Self::statements);
        while self.has(Feature::ElseIf) && self.one_in(5) {
            let condition = self.condition();
            self.nest(format_args!("}} else if ({condition}) {{"), Self::statements);
        }
        if self.rng.bool() {
            self.nest("} else {", Self::statements);
        }
        self.line("}");
    }

    fn counted_loop(&mut self) {
        let (counter, int, rounds) = (self.fresh("i"), self.int(), self.choose(&[2, 3, 4, 5, 8]));
        let (start, mut test, step) = match self.one_in(4) {
            true => (rounds - 1, format!("{counter} > -1"), format!("{counter} = {counter} - 1")),
            false => {
                let end = if self.rng.bool() { rounds.to_string() } else { self.integer(rounds) };
                let stride = self.choose(&[1, 1, 1, 2]);
                (0, format!("{counter} < ({end})"), format!("{counter} = {counter} + {stride}"))
            }
        };
        if self.one_in(6) {
            test = format!("{test} {} ({})", self.connective(true), self.condition_at(0));
        }
        self.line(format_args!("{int} {counter} = {start};"));
        let is_for = self.has(Feature::For) && self.rng.bool();
        let body = |this: &mut Self| {
            this.add(&counter, Kind::Counter(rounds - 1));
            this.repeated(rounds, (this.has(Feature::Break), is_for), Self::statements);
            if !is_for {
                this.line(format_args!("{step};"));
            }
        };
        if is_for {
            self.braces(format_args!("for (; {test}; {step})"), body);
        } else if self.has(Feature::DoWhile) && self.one_in(3) {
            self.nest("do {", body);
            self.line(format_args!("}} while ({test});"));
        } else {
            self.braces(format_args!("while ({test})"), body);
        }
    }

    /// Writes a `body` that runs up to `rounds` times, and may `break` and `continue` or not.
    fn repeated(&mut self, rounds: i128, jumps: (bool, bool), body: impl FnOnce(&mut Self)) {
        let frame = &mut self.frame;
        let outer = (frame.repeats, frame.may_break, frame.may_continue);
        frame.repeats *= rounds as u64;
        (frame.may_break, frame.may_continue) = jumps;
        body(self);
        (self.frame.repeats, self.frame.may_break, self.frame.may_continue) = outer;
    }

    fn region_with_exit(&mut self) {
        let label = self.fresh("out");
        self.frame.exits.push(label.clone());
        self.braces("", |this| {
            this.statements();
            this.jump();
            this.statements();
        });
        self.frame.exits.pop();
        self.line(format_args!("{label}: ;"));
    }

    /// A loop that is irreducible.
    fn loop_with_two_entries(&mut self) {
        let (counter, top, middle) = (self.fresh("i"), self.fresh("top"), self.fresh("middle"));
        let (rounds, condition) = (self.rng.i128(2..5), self.condition());
        self.line(format_args!("{} {counter} = 0;", self.int()));
        self.line(format_args!("if ({condition}) goto {middle};"));
        for label in [&top, &middle] {
            self.braces(format_args!("{label}:"), |this| {
                this.add(&counter, Kind::Counter(rounds - 1));
                let jumps = (this.frame.may_break, this.frame.may_continue);
                this.repeated(rounds, jumps, Self::statements);
            });
        }
        self.line(format_args!("{counter}++;"));
        self.line(format_args!("if ({counter} < {rounds}) goto {top};"));
    }

    fn switch(&mut self) {
        let (subject, stride) = (self.integer(9), self.choose(&[1, 1, 3, 1000]));
        let mut labels: Vec<_> =
            (-2..self.rng.i32(0..6)).map(|case| format!("case {}:", case * stride)).collect();
        labels.extend(self.rng.bool().then(|| "default:".to_owned()));
        self.rng.shuffle(&mut labels);
        self.braces(format_args!("switch (({subject}) * {stride})"), |this| {
            for label in labels {
                this.braces(label, Self::statement);
                if !this.one_in(4) {
                    this.line("break;");
                }
            }
        });
    }

    /// Leaves a loop, a region or the function, on some condition.
    pub(super) fn jump(&mut self) -> Option<()> {
        let mut jumps: Vec<_> =
            self.frame.exits.iter().map(|exit| format!("goto {exit};")).collect();
        jumps.extend(self.frame.may_break.then(|| "break;".to_owned()));
        let may_continue = self.frame.may_continue && self.has(Feature::Continue);
        jumps.extend(may_continue.then(|| "continue;".to_owned()));
        if self.frame.may_return && (jumps.is_empty() || self.one_in(3)) {
            jumps.push(format!("return {};", self.integer(CELL)));
        }
        let (jump, condition) = (self.rng.choice(jumps)?, self.condition());
        self.braces(format_args!("if ({condition})"), |this| this.line(jump));
        Some(())
    }
}
