//! The state diagram of a machine with a control state.

use super::graph::{Graph, Mark, Node};
use super::rows::{self, Arrow};
use super::text::letter;
use crate::engine::limits::Budget;
use crate::error::Error;
use crate::family::automaton::Automaton;
use crate::family::registry::Native;
use crate::family::rows::Halt;
use crate::family::shape::{control_state, fixed_start};
use crate::family::turing::WindowTm;
use crate::load::Model;

/// The machine as its file has it, or else as it is read off the EMA. Where the order of the rows
/// matters, which arrows cannot show, it is read off too.
pub fn machine(model: &Model, budget: &Budget) -> Result<Native, Error> {
    let is_ordered = |machine: &Native| {
        machine.get::<WindowTm>().is_some_and(|machine| machine.first_match)
            || machine.get::<Automaton>().is_some_and(|machine| machine.first_match)
    };
    model
        .native
        .clone()
        .filter(|native| !is_ordered(native))
        .map_or_else(|| model.machine(budget), Ok)
}

/// The diagram, whose first nodes are the states in their order. `None` without a control state.
pub fn state_diagram(machine: &Native) -> Option<Graph> {
    let ema = machine.to_ema();
    let control = control_state(&ema).ok()?;
    let (arrows, key) = match (machine.get(), machine.get()) {
        (Some(turing), _) => rows::turing(turing),
        (_, Some(automaton)) => rows::automaton(automaton),
        _ => rows::clauses(&ema, control),
    };
    let names = ema.sorts().elements(ema.signature[control].result)?;
    let nodes = names.iter().map(|name| Node::round(letter(name))).collect();
    let mut graph = Graph { nodes, notes: vec![key], ..Graph::default() };
    graph.nodes[fixed_start(&ema, control)?.element()? as usize].start = true;
    add_arrows(&mut graph, arrows);
    let marked = |mark| graph.nodes.iter().any(|node| node.mark == mark);
    let rings =
        [(Mark::Accepts, "A double ring accepts."), (Mark::Rejects, "A dashed ring rejects.")];
    let rings: Vec<&str> = rings.iter().filter(|ring| marked(ring.0)).map(|ring| ring.1).collect();
    graph.notes.extend((!rings.is_empty()).then(|| rings.join(" ")));
    Some(graph)
}

/// A row that halts marks the state that it stands for, or else leads to a node of its own.
fn add_arrows(graph: &mut Graph, arrows: Vec<Arrow>) {
    let mark = |halt| if halt == Halt::Accept { Mark::Accepts } else { Mark::Rejects };
    // For each state: whether it has rows, and whether all that enter it halt in the same way.
    let (mut busy, mut entered) =
        (vec![false; graph.nodes.len()], vec![Vec::new(); graph.nodes.len()]);
    for arrow in &arrows {
        busy[arrow.from as usize] = true;
        let ways = &mut entered[arrow.to as usize];
        ways.extend((!ways.contains(&arrow.halt)).then_some(arrow.halt));
    }
    let mut exits = [None; 2];
    for Arrow { from, to, label, halt, is_final } in arrows {
        let (from, mut to) = (from as usize, to as usize);
        match halt {
            Some(halt) if is_final && graph.nodes[from].mark == Mark::None => {
                graph.nodes[from].mark = mark(halt);
                continue;
            }
            Some(halt) if !busy[to] && entered[to].len() == 1 => graph.nodes[to].mark = mark(halt),
            Some(halt) => {
                let name = if halt == Halt::Accept { "accept" } else { "reject" };
                let exit = Node { mark: mark(halt), ..Node::boxed(vec![name.into()]) };
                to = *exits[halt as usize].get_or_insert_with(|| graph.add(exit));
            }
            None => {}
        }
        graph.join(from, to, label);
    }
}
