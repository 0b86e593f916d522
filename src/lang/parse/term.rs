//! Terms, from the loosest operator to the tightest.

use super::cursor::{Parser, too_deep};
use crate::algebra::{Op, Quantifier, Value, number};
use crate::error::Mistake;
use crate::lang::syntax::{BinderSyntax, Expr, ExprKind, MAX_NESTING};
use crate::lang::token::Kind;

type Parsed = Result<Expr, Mistake>;

const COMPARISONS: [(&str, Op); 6] =
    [("=", Op::Eq), ("!=", Op::Eq), ("<", Op::Lt), ("<=", Op::Le), (">", Op::Gt), (">=", Op::Ge)];

impl Parser<'_> {
    pub fn term(&mut self) -> Parsed {
        self.nested(|parser| parser.connected(Op::Or))
    }

    fn node(&self, start: usize, kind: ExprKind) -> Parsed {
        let deepest = |parts: &[Expr]| parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let depth = 1 + match &kind {
            ExprKind::Apply { args, .. } | ExprKind::Op(_, args) => deepest(args),
            ExprKind::If(parts) => deepest(&parts[..]),
            ExprKind::Quantified(_, binder, body) => body.depth.max(binder.domain.depth),
            ExprKind::Literal(_) | ExprKind::Quoted(_) | ExprKind::Table(_) => 0,
        };
        let span = self.since(start);
        if depth > MAX_NESTING { Err(too_deep(span)) } else { Ok(Expr { kind, span, depth }) }
    }

    fn connected(&mut self, op: Op) -> Parsed {
        let start = self.start();
        let mut parts = self.separated(op.name(), |parser| {
            if op == Op::Or { parser.connected(Op::And) } else { parser.negation() }
        })?;
        if parts.len() == 1 {
            Ok(parts.remove(0))
        } else {
            self.node(start, ExprKind::Op(op, parts))
        }
    }

    fn negation(&mut self) -> Parsed {
        let start = self.start();
        if self.eat("not") {
            let inner = self.nested(Self::negation)?;
            return self.node(start, ExprKind::Op(Op::Not, vec![inner]));
        }
        let left = self.sum()?;
        let Some(&(sign, op)) = COMPARISONS.iter().find(|comparison| self.eat(comparison.0)) else {
            return Ok(left);
        };
        let right = self.sum()?;
        if COMPARISONS.iter().any(|comparison| comparison.0 == self.peek().text) {
            return Err(Mistake::at(self.peek().span.clone(), "comparisons do not chain")
                .help("join two of them with `and`"));
        }
        let comparison = self.node(start, ExprKind::Op(op, vec![left, right]))?;
        if sign == "!=" {
            self.node(start, ExprKind::Op(Op::Not, vec![comparison]))
        } else {
            Ok(comparison)
        }
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[Op::Add, Op::Sub], |parser| {
            parser.chain(&[Op::Mul, Op::Ratio, Op::Div, Op::Mod], Self::signed)
        })
    }

    fn chain(&mut self, ops: &[Op], operand: impl Fn(&mut Self) -> Parsed) -> Parsed {
        let start = self.start();
        let mut left = operand(self)?;
        while let Some(&op) = ops.iter().find(|op| self.eat(op.name())) {
            let right = operand(self)?;
            left = self.node(start, ExprKind::Op(op, vec![left, right]))?;
        }
        Ok(left)
    }

    fn signed(&mut self) -> Parsed {
        let start = self.start();
        if self.eat("-") {
            let inner = self.nested(Self::signed)?;
            return match &inner.kind {
                ExprKind::Literal(n) if n.fraction().is_some() => {
                    self.node(start, ExprKind::Literal(number::sub(&Value::Int(0), n)))
                }
                _ => self.node(start, ExprKind::Op(Op::Neg, vec![inner])),
            };
        }
        let mut term = self.primary()?;
        while self.eat(".") {
            let part = self.small_number("the number of a part, from 1", 1..256)?;
            term = self.node(start, ExprKind::Op(Op::Project((part - 1) as u8), vec![term]))?;
        }
        Ok(term)
    }

    fn small_number(&mut self, what: &str, range: std::ops::Range<i64>) -> Result<i64, Mistake> {
        match self.peek().kind {
            Kind::Number(Value::Int(n)) if range.contains(&n) => {
                self.advance();
                Ok(n)
            }
            _ => Err(self.expected(what)),
        }
    }

    fn primary(&mut self) -> Parsed {
        let start = self.start();
        let token = self.peek().clone();
        let binds = self.ahead(1).kind == Kind::Word && self.ahead(2).text == "in";
        let kind = match (token.kind, token.text) {
            (Kind::Number(value), _) => self.passing(ExprKind::Literal(value)),
            (Kind::Quoted(text), _) => self.passing(ExprKind::Quoted(text)),
            (_, "true" | "false") => {
                self.passing(ExprKind::Literal(Value::Bool(token.text == "true")))
            }
            (_, "undef") => self.passing(ExprKind::Literal(Value::Undef)),
            (_, "if") => return self.conditional(),
            (_, "all" | "some") if binds => {
                let which =
                    if self.advance().text == "all" { Quantifier::All } else { Quantifier::Some };
                return self.quantified(start, which);
            }
            _ if self.eat("@") => ExprKind::Literal(Value::Atom(
                self.small_number("the number of an atom", 0..1 << 24)? as u64,
            )),
            _ if self.eat("[") => ExprKind::Op(Op::MakeWord, self.until("]", Self::term)?),
            _ if self.eat("{") => self.braces(binds)?,
            _ if self.eat("(") => match self.until(")", Self::term)? {
                parts if parts.is_empty() => {
                    return Err(Mistake::at(
                        self.since(start),
                        "expected a term between the parentheses",
                    ));
                }
                mut parts if parts.len() == 1 => {
                    return Ok(Expr { span: self.since(start), ..parts.remove(0) });
                }
                parts => ExprKind::Op(Op::MakeTuple, parts),
            },
            _ => return self.application(),
        };
        self.node(start, kind)
    }

    fn passing(&mut self, kind: ExprKind) -> ExprKind {
        self.advance();
        kind
    }

    pub(super) fn application(&mut self) -> Parsed {
        let start = self.start();
        let name = self.name("a term")?;
        let tag = self.eat("#").then(|| {
            let touches = self.peek().span.start == self.since(start).end;
            let named = touches && matches!(self.peek().kind, Kind::Word | Kind::Number(_));
            if named { self.advance().text.to_owned() } else { String::new() }
        });
        let args = if self.eat("(") { self.until(")", Self::term)? } else { Vec::new() };
        self.node(start, ExprKind::Apply { name, tag, args })
    }

    /// From its `if` or `elif` on.
    fn conditional(&mut self) -> Parsed {
        let start = self.advance().span.start;
        let test = self.term()?;
        self.expect("then")?;
        let yes = self.term()?;
        let no = if self.peek().text == "elif" {
            self.nested(Self::conditional)?
        } else {
            self.expect("else")
                .map_err(|mistake| mistake.help("an `if` inside a term needs its `else`"))?;
            self.term()?
        };
        self.node(start, ExprKind::If(Box::new([test, yes, no])))
    }

    fn quantified(&mut self, start: usize, which: Quantifier) -> Parsed {
        let binder = self.binder()?;
        let body = if self.eat(",") {
            self.nested(|parser| parser.quantified(start, which))?
        } else {
            self.expect(":")?;
            self.term()?
        };
        self.node(start, ExprKind::Quantified(which, Box::new(binder), Box::new(body)))
    }

    pub(super) fn binder(&mut self) -> Result<BinderSyntax, Mistake> {
        let name = self.name("the name of a variable")?;
        self.expect("in")?;
        let domain = self.nested(Self::sum)?;
        let end = if self.eat("..") { Some(self.nested(Self::sum)?) } else { None };
        Ok(BinderSyntax { name, domain, end })
    }

    /// A set, a table or `{x in D with t}`, after the opening brace.
    fn braces(&mut self, binds: bool) -> Result<ExprKind, Mistake> {
        if binds {
            let binder = self.binder()?;
            self.expect("with")?;
            let test = self.term()?;
            self.expect("}")?;
            return Ok(ExprKind::Quantified(Quantifier::Those, Box::new(binder), Box::new(test)));
        }
        let (mut members, mut entries) = (Vec::new(), Vec::new());
        self.until("}", |parser| {
            let key = if parser.eat("else") { None } else { Some(parser.term()?) };
            match key {
                Some(member)
                    if entries.is_empty() && (parser.peek().text != ":" || !members.is_empty()) =>
                {
                    members.push(member)
                }
                _ if !members.is_empty() => return Err(parser.expected("a member of the set")),
                _ => {
                    parser.expect(":")?;
                    entries.push((key, parser.term()?));
                }
            }
            Ok(())
        })?;
        Ok(if entries.is_empty() {
            ExprKind::Op(Op::MakeSet, members)
        } else {
            ExprKind::Table(entries)
        })
    }
}
