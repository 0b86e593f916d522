//! A stack as variables: one for each depth that a step looks at, undefined below the bottom.

use std::rc::Rc;

use super::diagram::{Diagrams, Leaf, Node, Variable};
use crate::algebra::{Location, SymbolId, Value};

/// How a step sees the stack and the cursor of a stack automaton.
#[derive(Clone, Debug)]
pub struct StackView {
    pub stack: SymbolId,
    pub cursor: Option<SymbolId>,
    /// The marks, and then undefined.
    pub cells: Rc<[Value]>,
    /// The cursor's depths 0 to `near - 1` are told apart; any greater one is `near`.
    pub near: usize,
    /// Whether the stack and the cursor may be undefined.
    pub losable: bool,
}

impl StackView {
    /// The variable for the mark at a depth, or for one this far below a deep cursor.
    pub fn cell(&self, diagrams: &mut Diagrams, of: SymbolId, depth: i64) -> Variable {
        diagrams.variable(Location { symbol: of, args: [Value::Int(depth)].into() }, || {
            self.cells.clone()
        })
    }

    /// The variable that says whether the stack is lost.
    pub fn lost(&self, diagrams: &mut Diagrams) -> Variable {
        let values = &[Value::Bool(false), Value::Bool(true)][..=usize::from(self.losable)];
        diagrams
            .variable(Location { symbol: self.stack, args: Default::default() }, || values.into())
    }

    /// The variable for the cursor's depth.
    pub fn depth(&self, diagrams: &mut Diagrams, cursor: SymbolId) -> Variable {
        let values = || {
            (0..=self.near as i64)
                .map(Value::Int)
                .chain(self.losable.then_some(Value::Undef))
                .collect()
        };
        diagrams.variable(Location { symbol: cursor, args: Default::default() }, values)
    }

    /// The stack before the step.
    pub fn whole(&self, diagrams: &mut Diagrams) -> Node {
        let (lost, kept) =
            (self.lost(diagrams), diagrams.leaf(Leaf::Stack { pushed: Vec::new(), popped: 0 }));
        diagrams.by_value(lost, |_, at, _| if at == 0 { kept } else { Node::UNDEF })
    }

    /// The cursor before the step.
    pub fn position(&self, diagrams: &mut Diagrams, cursor: SymbolId) -> Node {
        let depth = self.depth(diagrams, cursor);
        diagrams.by_value(depth, |diagrams, at, value| {
            diagrams.leaf(if at == self.near {
                Leaf::Offset(cursor, 0)
            } else {
                Leaf::Value(value.clone())
            })
        })
    }

    /// The mark at a depth of a stack.
    pub fn nth(
        &self,
        diagrams: &mut Diagrams,
        pushed: &[Value],
        popped: usize,
        depth: usize,
    ) -> Node {
        match pushed.get(depth) {
            Some(mark) => diagrams.value(mark.clone()),
            None => {
                let cell = self.cell(diagrams, self.stack, (depth - pushed.len() + popped) as i64);
                diagrams.leaf(Leaf::Cell(cell))
            }
        }
    }

    pub fn pop(&self, diagrams: &mut Diagrams, pushed: &[Value], popped: usize) -> Node {
        if let Some(rest) = pushed.get(1..) {
            return diagrams.leaf(Leaf::Stack { pushed: rest.to_vec(), popped });
        }
        let (top, rest) = (
            self.cell(diagrams, self.stack, popped as i64),
            diagrams.leaf(Leaf::Stack { pushed: Vec::new(), popped: popped + 1 }),
        );
        diagrams.by_value(top, |_, _, mark| if mark.is_undef() { Node::UNDEF } else { rest })
    }

    /// The pairs of marks that must be the same for two words to be; `None` if they never are.
    pub fn compared(
        &self,
        diagrams: &mut Diagrams,
        a: &Leaf,
        b: &Leaf,
    ) -> Option<Vec<(Node, Node)>> {
        match (a, b) {
            (Leaf::Stack { pushed: p, popped: k }, Leaf::Stack { pushed: q, popped: j })
                if p.len() + j == q.len() + k =>
            {
                Some(
                    (0..p.len().max(q.len()))
                        .map(|at| (self.nth(diagrams, p, *k, at), self.nth(diagrams, q, *j, at)))
                        .collect(),
                )
            }
            (Leaf::Stack { pushed, popped }, Leaf::Value(Value::Word(word))) => {
                let marks = word.iter().chain([&Value::Undef]).enumerate();
                Some(
                    marks
                        .map(|(at, mark)| {
                            (self.nth(diagrams, pushed, *popped, at), diagrams.value(mark.clone()))
                        })
                        .collect(),
                )
            }
            (Leaf::Value(Value::Word(_)), Leaf::Stack { .. }) => self.compared(diagrams, b, a),
            _ => None,
        }
    }

    /// True where the variables describe a stack: nothing lies below its bottom.
    pub fn possible(&self, diagrams: &mut Diagrams) -> Node {
        let is_cell = |location: &Location| {
            (location.symbol == self.stack || Some(location.symbol) == self.cursor)
                && !location.args.is_empty()
        };
        let mut cells: Vec<_> = diagrams
            .variables()
            .filter(|entry| is_cell(entry.1))
            .map(|(cell, at)| (at.symbol != self.stack, at.args.clone(), cell))
            .collect();
        cells.sort();
        let lost = self.lost(diagrams);
        let mut above = diagrams.by_value(lost, |_, at, _| Diagrams::truth(at == 0));
        let mut possible = Node::TRUE;
        for (_, _, cell) in cells {
            let present = diagrams.by_value(cell, |_, _, mark| Diagrams::truth(!mark.is_undef()));
            let supported = diagrams.choose(present, above, Node::TRUE);
            possible = diagrams.and(possible, supported);
            above = present;
        }
        possible
    }
}
