//! A graph with labels, which every diagram is before it is laid out, and its DOT.

use indexmap::{IndexMap, IndexSet};

use super::text::{clip, dot, wrap};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    None,
    Accepts,
    Rejects,
    Stuck,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub lines: Vec<String>,
    /// A box of text, where otherwise it is round.
    pub boxed: bool,
    pub start: bool,
    pub mark: Mark,
}

impl Node {
    pub fn round(name: &str) -> Node {
        Node { lines: vec![name.to_owned()], ..Node::default() }
    }

    pub fn boxed(lines: Vec<String>) -> Node {
        Node { lines, boxed: true, ..Node::default() }
    }
}

#[derive(Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// All edges from one node to another are one, with all their labels.
    pub edges: IndexMap<(usize, usize), IndexSet<String>>,
    /// How to read it.
    pub notes: Vec<String>,
}

impl Graph {
    pub fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds an edge. An empty label is none.
    pub fn join(&mut self, from: usize, to: usize, label: String) {
        let labels = self.edges.entry((from, to)).or_default();
        labels.extend((!label.is_empty()).then_some(label));
    }

    /// The graph for Graphviz, with these lines above it. Nodes are named by number.
    pub fn to_dot(&self, heading: &[&str]) -> String {
        let heading = heading.iter().copied().chain(self.notes.iter().map(String::as_str));
        let heading: String = heading.map(|line| dot(&clip(line, 300)) + "\\l").collect();
        let across = self.nodes.iter().all(|node| !node.boxed) && self.nodes.len() <= 12;
        let mut text = format!(
            "digraph {{\n  graph [label=\"{heading}\", labelloc=t, labeljust=l, rankdir={}, \
             fontname=monospace];\n  node [fontname=monospace];\n  edge [fontname=monospace];\n",
            if across { "LR" } else { "TB" }
        );
        for (at, node) in self.nodes.iter().enumerate() {
            let (shape, end) = if node.boxed { ("box", "\\l") } else { ("ellipse", "\\n") };
            let mark = match node.mark {
                Mark::None => "",
                Mark::Accepts => ", peripheries=2, color=darkgreen",
                Mark::Rejects => ", peripheries=2, style=dashed, color=firebrick",
                Mark::Stuck => ", style=dashed, color=firebrick, xlabel=stuck",
            };
            text += &format!("  n{at} [label={}, shape={shape}{mark}];\n", label(&node.lines, end));
            if node.start {
                text += &format!("  start{at} [shape=point];\n  start{at} -> n{at};\n");
            }
        }
        for ((from, to), labels) in &self.edges {
            text += &match labels.is_empty() {
                true => format!("  n{from} -> n{to};\n"),
                false => format!("  n{from} -> n{to} [label={}];\n", label(labels, "\\l")),
            };
        }
        text + "}\n"
    }
}

/// Graphviz reads no string of more than 16 kB, so each line is a string of its own.
fn label<'a>(texts: impl IntoIterator<Item = &'a String>, end: &str) -> String {
    let lines = texts.into_iter().flat_map(|text| wrap(text, 60, 8));
    let lines: Vec<String> = lines.map(|line| format!("\"{}{end}\"", dot(&line))).collect();
    if lines.is_empty() { "\"\"".into() } else { lines.join(" + ") }
}
