//! The syntax tree of terms and rules, with places and without sorts.

use std::rc::Rc;

use crate::algebra::{Op, Quantifier, Value};
use crate::error::Span;

/// How deeply terms may nest, and rules. Each operator of a chain such as `a + b + c` counts.
pub const MAX_NESTING: usize = 1000;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub depth: usize,
}

#[derive(Debug)]
pub enum ExprKind {
    /// A number, a truth value, `undef` or an atom.
    Literal(Value),
    Quoted(String),
    /// A name with its arguments, if any. The tag of `fresh#` is empty.
    Apply {
        name: Name,
        tag: Option<String>,
        args: Vec<Expr>,
    },
    /// An operator or a bracketed list; functions are `Apply` until the checker finds them.
    Op(Op, Vec<Expr>),
    If(Box<[Expr; 3]>),
    Quantified(Quantifier, Box<BinderSyntax>, Box<Expr>),
    /// `{key: value, else: value}`; the `else` has no key.
    Table(Vec<(Option<Expr>, Expr)>),
}

/// `x in D` or `x in lo..hi`.
#[derive(Debug)]
pub struct BinderSyntax {
    pub name: Name,
    pub domain: Expr,
    pub end: Option<Expr>,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// Rules that fire together.
pub type Block = Vec<Statement>;

#[derive(Debug)]
pub enum StatementKind {
    /// The target is a location or a tuple of locations.
    Update(Expr, Expr),
    Call(Expr),
    Issue(Expr),
    Skip,
    Halt(bool),
    Fail(Option<String>),
    If(Vec<(Expr, Block)>, Block),
    /// Several names take a product apart.
    Let {
        names: Vec<Name>,
        by_value: bool,
        term: Rc<Expr>,
        body: Block,
    },
    ChooseAmong(Vec<Block>),
    /// `choose` or, with `every`, `forall`.
    Binding {
        every: bool,
        binders: Vec<BinderSyntax>,
        guard: Option<Expr>,
        body: Block,
    },
    Create(Name, Name, Block),
    Seq(Vec<Block>),
    /// `iterate`, or `while` with its guard.
    Iterate(Option<Expr>, Block),
}

impl Statement {
    /// Whether some part of it reads a state other than the one before the step.
    pub fn is_sequential(&self) -> bool {
        use StatementKind::*;
        let any =
            |block: &Block| crate::algebra::deep(|| block.iter().any(Statement::is_sequential));
        match &self.kind {
            Seq(_) | Iterate(..) => true,
            If(branches, otherwise) => {
                branches.iter().any(|branch| any(&branch.1)) || any(otherwise)
            }
            Let { body, .. } | Binding { body, .. } | Create(_, _, body) => any(body),
            ChooseAmong(options) => options.iter().any(any),
            Update(..) | Call(_) | Issue(_) | Skip | Halt(_) | Fail(_) => false,
        }
    }
}
