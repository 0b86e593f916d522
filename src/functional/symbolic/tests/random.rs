//! Random models, as text. One seed gives one model in any number of spellings.

use fastrand::Rng;

use crate::algebra::Ema;
use crate::lang::{read_ema, write_ema};

const DECLARATIONS: &str = r#"
    sorts: { "Q": Enum(["p", "r", "s"]), "R": Range(0, 2), "Node": Atoms, "W": Word("Q") },
    static: {
        "next": "Q -> Q = {p: r, r: s}", "two": "Nat = 2", "sq(x)": "Nat -> Nat = x * x",
        "twice": "Int = 2 * given", "T": "Nat -> Int = [3, -2]",
    },
    static_input: { "given": "Int = 1" },
    dynamic_input: { "f": "Nat -> Int = 0", "n": "Nat = 3" },
    dynamic: {
        "q": "Q = p", "x": "Int = 1", "k": "R = 0", "b": "Bool = false", "w": "W = []",
        "half": "Rat = 0", "here": "Node", "link": "Node -> Node",
    },
    external: { "ask": "R -> Bool", "pick": "Q" },
    rules: { "put(at: Nat, v: R)": "f(at) := v" },
"#;

/// Which constructs a model may have.
#[derive(Clone, Copy, Default)]
pub struct Mix {
    pub choices: bool,
    pub atoms: bool,
    pub sequences: bool,
    pub queries: bool,
}

pub const ALL_BUT_QUERIES: Mix =
    Mix { choices: true, atoms: true, sequences: true, queries: false };

pub fn model(rules: &str) -> Ema {
    read(&format!("Ema({DECLARATIONS} functional: Rules([{rules:?}]))"))
}

pub fn read(text: &str) -> Ema {
    read_ema(text).unwrap_or_else(|mistake| panic!("{}", mistake.in_source("model", text)))
}

/// The model as it reads back from its text.
pub fn reread(ema: &Ema) -> Ema {
    read(&write_ema(ema))
}

pub struct Author {
    meaning: Rng,
    /// Picks among ways to write one thing.
    spelling: Rng,
    mix: Mix,
    /// How many picks are left before one is made differently.
    mutation: Option<u32>,
    numbers: Vec<String>,
    nodes: Vec<String>,
}

impl Author {
    pub fn new(seed: u64, spelling: u64, mix: Mix) -> Author {
        let (meaning, spelling) = (Rng::with_seed(seed), Rng::with_seed(spelling));
        Author { meaning, spelling, mix, mutation: None, numbers: Vec::new(), nodes: Vec::new() }
    }

    pub fn mutated(self, at: u32) -> Author {
        Author { mutation: Some(at), ..self }
    }

    pub fn rules(mut self) -> String {
        let (first, second) = (self.rule(2), self.rule(1));
        self.either(format!("{first}, {second}"), format!("{second}, {first}"))
    }

    fn pick(&mut self, words: &[&str]) -> String {
        let shift = usize::from(self.mutation == Some(0));
        self.mutation = self.mutation.and_then(|left| left.checked_sub(1));
        words[(self.meaning.usize(..words.len()) + shift) % words.len()].to_owned()
    }

    fn either(&mut self, a: String, b: String) -> String {
        if self.spelling.bool() { a } else { b }
    }

    fn number(&mut self, depth: u32) -> String {
        if depth == 0 || self.meaning.u8(..3) == 0 {
            return match self.meaning.choice(&self.numbers).filter(|_| self.meaning.bool()) {
                Some(bound) => bound.clone(),
                None => self.pick(&["x", "n", "k", "0", "1", "x", "n", "two", "given", "twice"]),
            };
        }
        let (a, b) = (self.number(depth - 1), self.number(depth - 1));
        match self.meaning.u8(..12) {
            0 | 1 => self.either(format!("({a} + {b})"), format!("({b} + {a})")),
            2 => self.either(format!("({a} - {b})"), format!("(-({b}) + {a})")),
            3 => self.either(format!("({a} * {b})"), format!("({b} * {a})")),
            4 => self.either(format!("succ({a})"), format!("(1 + {a})")),
            5 | 6 => format!("f({a})"),
            7 => format!("({a} {} {b})", self.pick(&["div", "mod"])),
            8 => format!("{}({a}, {b})", self.pick(&["min", "max", "monus"])),
            9 => format!("{}({a})", self.pick(&["sq", "T", "abs", "Nat"])),
            10 => self.pick(&["length(w)", "Int(half)", "(half div 2)"]),
            _ => {
                let test = self.test(depth - 1);
                self.either(
                    format!("(if {test} then {a} else {b})"),
                    format!("(if not {test} then {b} else {a})"),
                )
            }
        }
    }

    fn element(&mut self) -> String {
        match self.mix.queries && self.meaning.u8(..4) == 0 {
            true => "pick".into(),
            false => self.pick(&["q", "p", "r", "s", "next(q)", "top(w)"]),
        }
    }

    fn node(&mut self) -> String {
        match self.meaning.choice(&self.nodes).filter(|_| self.meaning.bool()) {
            Some(bound) => bound.clone(),
            None => self.pick(&["here", "link(here)"]),
        }
    }

    fn query(&mut self) -> String {
        format!("ask({})", self.pick(&["0", "1", "k"]))
    }

    fn test(&mut self, depth: u32) -> String {
        if self.mix.queries && self.meaning.bool() {
            let (a, b) = (self.query(), self.query());
            return match self.meaning.u8(..5) {
                0 => self.either(format!("earlier({a}, {b})"), format!("(not no_later({b}, {a}))")),
                1 => format!("{}({a}, {b})", self.pick(&["together", "both", "no_later"])),
                2 => format!("({a} {} {})", self.pick(&["and", "or"]), self.test(0)),
                _ => a,
            };
        }
        match self.meaning.u8(..if depth == 0 { 7 } else { 10 }) {
            0 | 1 => format!("(q = {})", self.element()),
            2 | 3 => {
                let (a, b) = (self.number(depth), self.number(0));
                match &*self.pick(&["<", "=", "<="]) {
                    "<" => self.either(format!("({a} < {b})"), format!("({b} >= {a} + 1)")),
                    "=" => self.either(format!("({a} = {b})"), format!("({b} - {a} = 0)")),
                    _ => self.either(format!("({a} <= {b})"), format!("(not {a} > {b})")),
                }
            }
            4 => self.pick(&["b", "(half < x)", "(half >= 1 / 2)", "(half = n)", "(w = [])"]),
            5 => format!("({} = undef)", self.number(depth)),
            6 if self.mix.atoms => format!("({} = {})", self.node(), self.node()),
            6 => format!("(k = {})", self.pick(&["0", "1", "2"])),
            7 => format!("({} i in R: f(i) = {})", self.pick(&["all", "some"]), self.number(0)),
            _ => {
                let (a, b, both) =
                    (self.test(depth - 1), self.test(depth - 1), self.pick(&["and", "or"]));
                let dual = if both == "and" { "or" } else { "and" };
                self.either(format!("({a} {both} {b})"), format!("(not (not {b} {dual} not {a}))"))
            }
        }
    }

    fn update(&mut self) -> String {
        match self.meaning.u8(..16) {
            0..=3 => format!("{} := {}", self.pick(&["x", "n", "k"]), self.number(1)),
            4..=6 => format!("f({}) := {}", self.number(1), self.number(1)),
            7 | 8 => format!("q := {}", self.element()),
            9 => format!("b := {}", self.test(0)),
            10 => self.pick(&["w := push(w, q)", "w := pop(w)", "half := half + x / 2"]),
            11 => self.pick(&["accept", "fail", "skip", "reject"]),
            12 => format!("put({}, {})", self.number(0), self.number(0)),
            _ if self.mix.queries => format!("issue {}", self.query()),
            13 if self.mix.atoms => format!("here := {}", self.node()),
            _ if self.mix.atoms => format!("link({}) := {}", self.node(), self.node()),
            _ => "x := x + 1".into(),
        }
    }

    fn rule(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.update();
        }
        let name = format!("v{depth}");
        match self.meaning.u8(..12) {
            0 | 1 => format!("{}, {}", self.rule(depth - 1), self.rule(depth - 1)),
            2 if self.mix.choices => {
                let (a, b) = (self.rule(depth - 1), self.rule(depth - 1));
                self.either(
                    format!("choose among {a} | {b} end"),
                    format!("choose among {b} | {a} | fail end"),
                )
            }
            3 | 4 if self.mix.sequences => {
                format!("seq {}; {} end", self.rule(depth - 1), self.rule(depth - 1))
            }
            5 | 6 if self.mix.atoms => {
                self.nodes.push(name.clone());
                let (target, body) = (self.pick(&["here", "link(here)"]), self.rule(depth - 1));
                self.nodes.pop();
                format!("create {name} in Node do {target} := {name}, {body} end")
            }
            7 | 8 => {
                let value = self.number(1);
                self.numbers.push(name.clone());
                let (guard, body) = (self.test(0), self.rule(depth - 1));
                self.numbers.pop();
                match self.meaning.u8(..3) {
                    0 => format!("forall {name} in 0..two with {guard} do {body} end"),
                    1 if self.mix.choices => {
                        format!("choose {name} in {{n, 1}} with {guard} do {body} end")
                    }
                    _ => format!("let {name} = {value} in {body} end"),
                }
            }
            _ => {
                let (test, a, b) = (self.test(1), self.rule(depth - 1), self.rule(depth - 1));
                let apart = format!("if not {test} then {b} end, if {test} then {a} end");
                self.either(format!("if {test} then {a} else {b} end"), apart)
            }
        }
    }
}
