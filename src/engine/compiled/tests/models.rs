//! Random models, as text. Their rules nest and overlap as no translation's would.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Truth,
    Letter,
    Node,
}

const EDGES: [&str; 10] = [
    "9223372036854775807",
    "(-9223372036854775807)",
    "(-9223372036854775808)",
    "9223372036854775808",
    "4611686018427387903",
    "4611686018427387904",
    "(-4611686018427387904)",
    "2305843009213693950",
    "3037000500",
    "1000000007",
];

const DECLARATIONS: &str = r#"
    sorts: {
        "Q": Enum(["q0", "q1", "q2", "q3"]),
        "L": Enum(["la", "lb", "lc"]),
        "Small": Range(-2, 5),
        "Wide": Range(0, 40),
        "Node": Atoms,
    },
    static: {
        "twice(v)": "Int -> Int = 2 * v - 1",
        "half(v)": "Nat -> Nat = v div 2 + k",
        "turn": "L, Bool -> L = {(la, true): lb, (lb, false): lc, else: la}",
        "digits": "Nat -> Int = [3, -1, 4, 1, -5]",
    },
    static_input: { "k": "Nat = 3" },
    rules: {
        "note(v: Nat)": "if v != undef then u := v mod 100 else u := 0",
        "descend(v: Nat)": "if v > 0 then descend(v - 1) else note(t)",
    },"#;

struct Writer {
    rng: Rng,
    /// In how many of a thousand places something rare is written.
    wild: u32,
    variables: Vec<(String, Kind)>,
}

/// A model whose rules stay defined and small, apart from a share of wild places.
pub fn random_model(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let wild = [0, 10, 40, 120][rng.usize(..4)];
    Writer { rng, wild, variables: Vec::new() }.model()
}

impl Writer {
    fn rarely(&mut self) -> bool {
        self.rng.u32(..1000) < self.wild
    }

    fn pick(&mut self, options: &[&str]) -> String {
        options[self.rng.usize(..options.len())].to_owned()
    }

    fn model(&mut self) -> String {
        let mut dynamic =
            vec![r#""t": "Nat = 0", "p": "Node", "r": "Node", "link": "Node -> Node""#.to_owned()];
        for (name, sort, value) in [
            ("q", "Q", "q0"),
            ("x", "Int", "1"),
            ("y", "Int", "-7"),
            ("z", "Rat", "4"),
            ("n", "Nat", "2"),
            ("s", "Small", "0"),
            ("w", "Wide", "0"),
            ("b", "Bool", "true"),
            ("d", "Bool", "false"),
            ("l", "L", "la"),
            ("u", "Int", "5"),
            ("tape", "Int -> L", "la"),
            ("mem", "Int -> Int", "0"),
            ("count", "Nat -> Nat", "1"),
            ("rows", "Int, Small, L -> Int", "2"),
            ("plane", "Int, Int -> Bool", "false"),
            ("mark", "Node -> Int", "0"),
        ] {
            let value = if self.rarely() { String::new() } else { format!(" = {value}") };
            dynamic.push(format!(r#""{name}": "{sort}{value}""#));
        }
        let mut targets = vec![
            "q", "x", "y", "z", "n", "s", "w", "b", "d", "l", "u", "tape", "mem", "count", "rows",
            "plane", "p", "r", "link", "mark",
        ];
        self.rng.shuffle(&mut targets);
        let shares = targets.chunks(self.rng.usize(2..7)).take(self.rng.usize(1..7));
        let mut rules: Vec<String> = shares.map(|own| self.rule(3, own)).collect();
        // Without a clock most models soon idle; some should.
        rules.extend((self.rng.u8(..8) > 0).then(|| "t := t + 1".to_owned()));
        let invariant = match self.rng.u8(..5) {
            0 => {
                format!(r#""holds": "t < {} or {}""#, self.rng.u8(..80), self.term(Kind::Truth, 2))
            }
            _ => String::new(),
        };
        format!(
            "Ema({DECLARATIONS}\n dynamic: {{ {} }},\n functional: Rules([\n\"{}\"]),\n invariants: {{ {invariant} }})",
            dynamic.join(", "),
            rules.join("\",\n\""),
        )
    }

    fn bound<T>(&mut self, kind: Kind, write: impl FnOnce(&mut Self, &str) -> T) -> T {
        let name = format!("v{}", self.variables.len());
        self.variables.push((name.clone(), kind));
        let written = write(self, &name);
        self.variables.pop();
        written
    }

    /// A rule that updates only `own`, but for rare trespasses that may clash.
    fn rule(&mut self, depth: u32, own: &[&str]) -> String {
        if self.rarely() && self.rng.bool() {
            let rare = self.pick(&[
                "accept",
                "reject",
                "fail",
                "x := 1",
                "status := go",
                "seq u := 1; u := u + t end",
                "mem(x) := y",
            ]);
            return format!("if t mod 64 > 50 then {rare} end");
        }
        let inner = depth.saturating_sub(1);
        match if depth == 0 { 0 } else { self.rng.u8(..13) } {
            0 | 1 => own.iter().map(|target| self.update(target)).collect::<Vec<_>>().join(", "),
            2 | 3 if own.len() > 1 => {
                let (left, right) = own.split_at(own.len() / 2);
                format!("{}, {}", self.rule(depth, left), self.rule(depth, right))
            }
            4 => {
                let kind = [Kind::Number, Kind::Truth, Kind::Letter][self.rng.usize(..3)];
                let value = self.term(kind, 2);
                self.bound(kind, |this, v| {
                    format!("let {v} = {value} in {} end", this.rule(inner, own))
                })
            }
            5 => self.bound(Kind::Node, |this, v| {
                format!("create {v} in Node do {} end", this.rule(inner, own))
            }),
            6 if own.contains(&"mem") || own.contains(&"count") || self.rarely() => {
                let (domain, table) =
                    (self.domain(), if own.contains(&"mem") { "mem" } else { "count" });
                self.bound(Kind::Number, |this, v| {
                    let (guard, value) = (this.term(Kind::Truth, 1), this.within(50));
                    let at = if this.rarely() { format!("{v} div 2") } else { format!("{v} + 2") };
                    format!("forall {v} in {domain} with {guard} do {table}({at}) := {value} end")
                })
            }
            7 | 8 => self.switch(inner, own),
            _ => {
                let (guard, body) = (self.term(Kind::Truth, 2), self.rule(inner, own));
                match self.rng.u8(..3) {
                    0 => format!("if {guard} then {body} end"),
                    _ => format!("if {guard} then {body} else {} end", self.rule(inner, own)),
                }
            }
        }
    }

    /// Guards that compare one term with literals, in a chain or side by side.
    fn switch(&mut self, depth: u32, own: &[&str]) -> String {
        let (on, mut keys): (String, Vec<String>) = match self.rng.u8(..5) {
            0 | 1 => ("q".into(), (0..4).map(|n| format!("q{n}")).collect()),
            2 => (self.pick(&["l", "tape(x)"]), ["la", "lb", "lc"].map(String::from).into()),
            _ => {
                (self.pick(&["t mod 12", "w", "x", "s"]), (0..12).map(|n| n.to_string()).collect())
            }
        };
        self.rng.shuffle(&mut keys);
        keys.truncate(keys.len() - self.rng.usize(..2));
        let (depth, own) = if keys.len() > 4 { (0, &own[..1]) } else { (depth.min(1), own) };
        let case = |key: &String| {
            let more = if self.rng.u8(..4) == 0 {
                format!(" and {}", self.term(Kind::Truth, 1))
            } else {
                String::new()
            };
            format!("{on} = {key}{more} then {}", self.rule(depth, own))
        };
        let cases: Vec<String> = keys.iter().map(case).collect();
        format!("if {} end", cases.join(if self.rng.bool() { " elif " } else { " end, if " }))
    }

    fn update(&mut self, target: &str) -> String {
        let node = |this: &mut Self| this.term(Kind::Node, 1);
        match target {
            "q" if self.rng.bool() => format!("q := q{}", self.rng.u8(..4)),
            "q" => format!(
                "q := (if {} then q{} else q1)",
                self.term(Kind::Truth, 1),
                self.rng.u8(..4)
            ),
            "x" => format!("x := {}", self.pick(&["x + 1", "x - 1", "succ(x)", "x + 2", "t - x"])),
            "u" if self.rng.bool() => format!("note({})", self.term(Kind::Number, 1)),
            "u" if self.rng.bool() => format!("descend({})", self.pick(&["2", "t mod 11"])),
            "y" | "z" | "u" if self.wild > 0 => {
                format!("{target} := {}", self.term(Kind::Number, 2))
            }
            "y" | "z" | "u" | "n" => format!("{target} := {}", self.within(1000)),
            "s" => format!("s := {} - 2", self.within(8)),
            "w" => format!("w := {}", self.pick(&["(w + 1) mod 41", "7", "monus(w, 1)"])),
            "b" => format!("b := {}", self.term(Kind::Truth, 2)),
            "d" => format!("d := {}", self.rng.bool()),
            "l" => format!("l := {}", self.term(Kind::Letter, 2)),
            "tape" => format!("tape({}) := {}", self.index(), self.term(Kind::Letter, 1)),
            "mem" if self.rng.bool() => {
                let value = self.within(100);
                format!("mem({}) := {value}, mem({}) := {value}", self.index(), self.index())
            }
            "mem" => format!("mem({}) := {}", self.index(), self.term(Kind::Number, 1)),
            "count" => format!("count({}) := {}", self.within(20), self.within(9)),
            "rows" => format!("rows({}, s, l) := {}", self.index(), self.within(99)),
            "plane" => format!("plane({}, y) := {}", self.index(), self.term(Kind::Truth, 1)),
            "p" | "r" => format!("{target} := {}", node(self)),
            "link" => format!("if p != undef then link(p) := {} end", node(self)),
            _ => format!("if r != undef then mark(r) := {} end", self.within(9)),
        }
    }

    /// A number from 0 to below `size`, or rarely any.
    fn within(&mut self, size: u32) -> String {
        let term = self.term(Kind::Number, 2);
        if self.rarely() { term } else { format!("({term} mod {size})") }
    }

    fn index(&mut self) -> String {
        if self.rarely() {
            return self.pick(&[
                "t * 1000003",
                "y",
                "1000000000000",
                "t * t * t",
                "4611686018427387900 + x",
            ]);
        }
        self.pick(&["x", "x", "x + 1", "x - 3", "x + 20", "0", "3", "s", "n", "t mod 7", "0 - t"])
    }

    fn domain(&mut self) -> String {
        self.pick(&["Small", "Wide", "0..3", "0..(t mod 9)", "n..(n + 2)", "s..4", "{1, n, w}"])
    }

    fn term(&mut self, kind: Kind, depth: u32) -> String {
        let bound: Vec<_> = self.variables.iter().filter(|bound| bound.1 == kind).collect();
        if !bound.is_empty() && self.rng.u8(..3) <= u8::from(kind == Kind::Node) {
            return bound[self.rng.usize(..bound.len())].0.clone();
        }
        let inner = depth.saturating_sub(1);
        if depth > 0 && self.rng.u8(..8) == 0 {
            let (test, yes) = (self.term(Kind::Truth, inner), self.term(kind, inner));
            let no = if self.rarely() { "undef".to_owned() } else { self.term(kind, inner) };
            return format!("(if {test} then {yes} else {no})");
        }
        match kind {
            Kind::Number => self.number(depth),
            Kind::Truth => self.truth(depth),
            Kind::Node => self.pick(&["p", "r", "link(p)", "link(link(r))"]),
            Kind::Letter => match self.rng.u8(..4) {
                0 => format!("tape({})", self.index()),
                1 => format!("turn({}, {})", self.pick(&["l", "lb", "tape(x)"]), self.truth(0)),
                _ => self.pick(&["l", "la", "lb", "lc"]),
            },
        }
    }

    fn number(&mut self, depth: u32) -> String {
        if self.rarely() {
            return match self.rng.u8(..3) {
                0 => self.pick(&[
                    "digits(n)",
                    "half(y)",
                    "mark(p)",
                    "(t div s)",
                    "(y mod s)",
                    "(z div 1)",
                    "((t / 2) div 1)",
                ]),
                _ => self.pick(&EDGES),
            };
        }
        if depth == 0 {
            return match self.rng.u8(..8) {
                0 => format!("({})", self.rng.i8(-9..10)),
                1 => format!("mem({})", self.index()),
                2 => self.pick(&[
                    "count(n)",
                    "rows(x, s, l)",
                    "digits(t mod 5)",
                    "digits(2)",
                    "half(t)",
                ]),
                _ => self.pick(&["t", "x", "y", "n", "s", "w", "u", "k"]),
            };
        }
        let (a, b) = (self.term(Kind::Number, depth - 1), self.term(Kind::Number, depth - 1));
        match self.rng.u8(..7) {
            0..=2 => format!("({a} {} {b})", self.pick(&["+", "-", "+", "-", "*"])),
            3 => format!("{}({a}, {b})", self.pick(&["min", "max", "monus"])),
            4 => format!("{}({a})", self.pick(&["abs", "succ", "pred", "twice", "-"])),
            _ => {
                let by = self.pick(&[
                    "2",
                    "8",
                    "7",
                    "(-3)",
                    "(-1)",
                    "(n + 1)",
                    "(s - 6)",
                    "(2 * x + 1)",
                ]);
                format!("({a} {} {by})", self.pick(&["div", "mod"]))
            }
        }
    }

    fn truth(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 6 } else { 12 }) {
            0 => self.pick(&["b", "d", "plane(x, y)", "(q = q1)", "(t mod 3 = 0)", "(z < 3)"]),
            1 => format!(
                "({} {} undef)",
                self.pick(&["p", "link(p)", "y", "digits(n)", "l", "tape(x)", "mem(x)"]),
                self.pick(&["=", "!="])
            ),
            2 => format!(
                "({} = {})",
                self.pick(&["l", "tape(x)", "tape(x + 1)"]),
                self.term(Kind::Letter, 0)
            ),
            3..=5 => {
                let (a, b) = (self.term(Kind::Number, inner), self.term(Kind::Number, 0));
                format!("({a} {} {b})", self.pick(&["=", "!=", "<", "<=", ">", ">="]))
            }
            6 => format!("(not {})", self.term(Kind::Truth, inner)),
            // The first operand may be undefined where the second settles it.
            7 => self.pick(&[
                "(digits(n) > 0 and n < 5)",
                "(p = r or p = undef or r = undef)",
                "(t div s > 2 or s = 0)",
            ]),
            8 => {
                let (which, domain) = (self.pick(&["all", "some"]), self.domain());
                self.bound(Kind::Number, |this, v| {
                    format!("({which} {v} in {domain}: {})", this.term(Kind::Truth, inner))
                })
            }
            _ => {
                let (a, b) = (self.term(Kind::Truth, inner), self.term(Kind::Truth, inner));
                format!("({a} {} {b})", self.pick(&["and", "or"]))
            }
        }
    }
}
