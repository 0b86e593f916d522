//! The end of a step: the last reasons to leave, and then the writes, which cannot fail.

use cranelift_codegen::ir::condcodes::IntCC;

use super::frame::{self, Service};
use super::path::{Fork, Path, Span, Word, Write};
use super::plan::Home;
use super::translator::{Moment, Translator};
use crate::algebra::{Cells, Op};

impl Translator<'_> {
    /// Ends the present path: in the ways through one whole step, each with the state after it.
    pub fn step(&mut self) -> Vec<(Path, Moment)> {
        self.begun = (self.work, self.code.size());
        // A step starts only from a state in which the invariants hold.
        for invariant in &self.ema.invariants {
            let Fork { yes, no } = self.test(&invariant.term);
            self.code.resume(no).and_then(|()| self.code.leave::<()>());
            let Some(()) = self.code.resume(yes) else { return Vec::new() };
        }
        let mut after = Vec::new();
        for path in self.rule(self.ema.dispatched()) {
            self.code.path = path;
            let writes = std::mem::take(&mut self.code.path.writes);
            if self.code.path.logs {
                self.hand_over(&writes);
            } else if self.spend().and_then(|()| self.require_change(&writes)).is_some() {
                for (path, control) in self.next_controls(&writes) {
                    self.code.path = path;
                    let registers = self.carry_out(&writes);
                    after.push((self.code.take(), Moment { control, registers }));
                }
            }
        }
        after
    }

    /// Runs `emit` where the update was made, and goes on either way. Gives what `emit` gave or,
    /// where it did not run, `otherwise`.
    fn if_active(
        &mut self,
        write: &Write,
        otherwise: Word,
        emit: impl FnOnce(&mut Self) -> Word,
    ) -> Word {
        let Fork { yes, no } = self.code.fork(IntCC::NotEqual, write.active, Word::ZERO);
        let made = self.code.resume(yes).map(|()| emit(self)).map(|word| (self.code.take(), word));
        let ways = made.into_iter().chain(no.map(|path| (path, otherwise)));
        self.code.join_with(ways.collect()).unwrap_or(otherwise)
    }

    /// Adds the updates to those in the log, and leaves it to the caller to apply them.
    fn hand_over(&mut self, writes: &[Write]) -> Option<()> {
        self.code.require(IntCC::Equal, self.code.path.atoms, Word::ZERO)?;
        for write in writes {
            self.if_active(write, Word::ZERO, |this| {
                this.call(Service::Log, write.symbol, &write.args, write.code);
                Word::ZERO
            });
        }
        self.code.store(frame::LOGGED, Word::ONE);
        self.code.leave()
    }

    /// Leaves where the step would change nothing.
    fn require_change(&mut self, writes: &[Write]) -> Option<()> {
        if self.code.path.changes {
            return Some(());
        }
        let mut writes: Vec<&Write> = writes.iter().collect();
        writes.sort_by_key(|write| self.content_at_hand(write.symbol, write.index).is_none());
        let (mut changed, mut rest) = (Vec::new(), Some(self.code.take()));
        for write in writes {
            let Some(()) = self.code.resume(rest.take()) else { break };
            let made = self.code.fork(IntCC::NotEqual, write.active, Word::ZERO);
            let differs = self.code.resume(made.yes).map_or_else(Fork::default, |()| {
                let old = self.content(write.symbol, &write.args, write.index);
                self.code.fork(IntCC::NotEqual, old, write.code)
            });
            changed.extend(differs.yes);
            rest = self.code.join(made.no.into_iter().chain(differs.no));
        }
        self.code.resume(rest).and_then(|()| self.code.leave::<()>());
        let changed = self.code.join(changed);
        self.code.resume(changed)
    }

    /// Ends the present path: in one way for each control state that may come next.
    fn next_controls(&mut self, writes: &[Write]) -> Vec<(Path, Vec<i64>)> {
        let mut ways = vec![(self.code.take(), self.now.control.clone())];
        for write in writes {
            let Home::Control(at) = self.plan[write.symbol].home else { continue };
            for (path, control) in std::mem::take(&mut ways) {
                self.code.path = path;
                let Some(()) = self.spend() else { continue };
                let code = self.if_active(write, Word::known(control[at]), |_| write.code);
                let codes = self.code.codes(code).unwrap_or_default();
                for (case, path) in self.code.switch(code, &codes) {
                    if let Some(case) = case {
                        let mut control = control.clone();
                        control[at] = codes[case];
                        ways.push((path, control));
                    } else {
                        self.code.path = path;
                        self.code.leave::<()>();
                    }
                }
            }
        }
        ways
    }

    /// Makes the updates, and gives the registers after them.
    fn carry_out(&mut self, writes: &[Write]) -> Vec<Word> {
        let mut registers = self.now.registers.clone();
        for write in writes {
            let old = self.content_at_hand(write.symbol, write.index);
            match self.plan[write.symbol].home {
                Home::Control(_) => {}
                Home::Register(at) => {
                    registers[at] = self.if_active(write, registers[at], |_| write.code);
                }
                _ if old.and_then(|old| self.code.decide(IntCC::Equal, old, write.code))
                    == Some(true) => {}
                _ => {
                    self.if_active(write, Word::ZERO, |this| {
                        this.store(write);
                        Word::ZERO
                    });
                }
            }
        }
        let atoms = std::mem::replace(&mut self.code.path.atoms, Word::ZERO);
        if atoms != Word::ZERO {
            let first = self.code.load_word(frame::NEXT_ATOM, Span::new(0, Cells::FAR));
            let next = self.code.calculate(Op::Add, first, atoms);
            self.code.store(frame::NEXT_ATOM, next.expect("a step makes few atoms"));
        }
        self.code.path.changes = false;
        registers
    }
}
