//! Checking rules.

use std::rc::Rc;

use super::scope::{Checker, Meaning};
use crate::algebra::{Op, Rule, RuleKind, SortId, SortKind, SymbolId, Term, TermKind, Var, deep};
use crate::error::Mistake;
use crate::lang::syntax::{Block, Expr, ExprKind, Name, Statement, StatementKind};
use crate::lang::token::keywords;

type Checked = Result<Rule, Mistake>;

impl Checker<'_> {
    pub fn block(&mut self, block: &Block) -> Checked {
        let rules = block.iter().map(|statement| {
            let line = self.text.map_or(0, |text| text.line_at(statement.span.start));
            Ok(deep(|| self.scoped(|checker| checker.statement(statement)))?.at_line(line))
        });
        Ok(Rule::par(rules.collect::<Result<Vec<_>, Mistake>>()?))
    }

    fn blocks(&mut self, blocks: &[Block]) -> Result<Vec<Rule>, Mistake> {
        blocks.iter().map(|block| self.block(block)).collect()
    }

    fn guard(&mut self, guard: Option<&Expr>) -> Result<Term, Mistake> {
        guard.map_or(Ok(Term::truth(true)), |guard| self.expect(guard, SortId::BOOL))
    }

    fn statement(&mut self, statement: &Statement) -> Checked {
        let kind = match &statement.kind {
            StatementKind::Skip => return Ok(Rule::skip()),
            StatementKind::Halt(accept) => return Ok(Rule::halt(*accept)),
            StatementKind::Fail(reason) => RuleKind::Fail(reason.as_deref().map(Into::into)),
            StatementKind::Update(target, value) => return self.update(target, value),
            StatementKind::Call(call) => self.call(call)?,
            StatementKind::Issue(query) => match self.term(query, None)? {
                term if matches!(term.kind(), TermKind::Ask { .. }) => RuleKind::Issue(term),
                _ => {
                    return Err(Mistake::at(
                        query.span.clone(),
                        "only an external symbol can be issued",
                    ));
                }
            },
            StatementKind::If(branches, otherwise) => {
                let branches = branches
                    .iter()
                    .map(|(guard, body)| Ok((self.guard(Some(guard))?, self.block(body)?)));
                RuleKind::If {
                    branches: branches.collect::<Result<_, Mistake>>()?,
                    otherwise: self.block(otherwise)?,
                }
            }
            StatementKind::Let { names, by_value, term, body } => {
                return self.binding(names, *by_value, term, body);
            }
            StatementKind::ChooseAmong(options) => RuleKind::ChooseAmong(self.blocks(options)?),
            StatementKind::Seq(stages) => RuleKind::Seq(self.blocks(stages)?),
            StatementKind::Iterate(None, body) => RuleKind::Iterate(self.block(body)?),
            StatementKind::Iterate(guard, body) => {
                let line = self.text.map_or(0, |text| text.line_at(statement.span.start));
                return Ok(Rule::repeat_while(
                    self.guard(guard.as_ref())?,
                    self.block(body)?,
                    line,
                ));
            }
            StatementKind::Binding { every, binders, guard, body } => {
                let binders =
                    binders.iter().map(|binder| self.binder(binder)).collect::<Result<_, _>>()?;
                let (guard, body) = (self.guard(guard.as_ref())?, self.block(body)?);
                if *every {
                    RuleKind::Forall { binders, guard, body }
                } else {
                    RuleKind::Choose { binders, guard, body }
                }
            }
            StatementKind::Create(name, sort_name, body) => {
                let sort = self.sort_named(sort_name)?;
                if *self.sorts.kind(sort) != SortKind::Atoms {
                    return Err(Mistake::at(
                        sort_name.span.clone(),
                        format!(
                            "`create` needs a sort of `Atoms`, and `{}` is none",
                            sort_name.text
                        ),
                    ));
                }
                RuleKind::Create { var: self.bind(name, sort), body: self.block(body)? }
            }
        };
        Ok(kind.into())
    }

    fn location(&mut self, target: &Expr) -> Result<(SymbolId, Vec<Term>), Mistake> {
        let ExprKind::Apply { name, tag: None, args } = &target.kind else {
            return Err(Mistake::at(target.span.clone(), "only a dynamic symbol can be updated"));
        };
        let here = |message: String| Mistake::at(name.span.clone(), message);
        if args.is_empty() && self.scope.find(&name.text).is_some() {
            return Err(here(format!(
                "`{}` is a variable, and only a dynamic symbol can be updated",
                name.text
            )));
        }
        let signature = self.signature;
        let Some(symbol) = signature.named(&name.text) else {
            return Err(here(format!("unknown symbol `{}`", name.text))
                .help("declare it under `dynamic`")
                .suggest(&name.text, self.known_names()));
        };
        if !signature[symbol].role.is_dynamic() {
            let role = signature[symbol].role.name();
            return Err(here(format!(
                "`{}` is declared under `{role}`, so no rule may update it",
                name.text
            )));
        }
        Ok((symbol, self.arguments(target, name, args, &signature[symbol].args)?))
    }

    fn update(&mut self, target: &Expr, value: &Expr) -> Checked {
        let ExprKind::Op(Op::MakeTuple, targets) = &target.kind else {
            let (symbol, args) = self.location(target)?;
            return Ok(Rule::update(
                symbol,
                args,
                self.expect(value, self.signature[symbol].result)?,
            ));
        };
        let tuple = self.term(value, None)?;
        let parts = self.parts(value, &tuple, targets.len())?;
        let updates = targets.iter().zip(parts).map(|(target, part)| {
            let (symbol, args) = self.location(target)?;
            let (wanted, found) = (self.signature[symbol].result, part.sort());
            if !self.sorts.mix(wanted, found) {
                let message = format!(
                    "this holds `{}`, and its part is `{}`",
                    self.sorts.name(wanted),
                    self.sorts.name(found)
                );
                return Err(Mistake::at(target.span.clone(), message));
            }
            Ok(Rule::update(symbol, args, part))
        });
        Ok(Rule::par(updates.collect::<Result<Vec<_>, _>>()?))
    }

    /// Every part of a product that must have `count` of them.
    fn parts(&self, expr: &Expr, tuple: &Term, count: usize) -> Result<Vec<Term>, Mistake> {
        if !matches!(self.sorts.kind(tuple.sort()), SortKind::Product(parts) if parts.len() == count)
        {
            let message = format!(
                "expected a product of {count} parts, found `{}`",
                self.sorts.name(tuple.sort())
            );
            return Err(Mistake::at(expr.span.clone(), message));
        }
        (0..count).map(|index| self.part(expr, tuple, index)).collect()
    }

    fn call(&mut self, call: &Expr) -> Result<RuleKind, Mistake> {
        let ExprKind::Apply { name, args, .. } = &call.kind else {
            return Err(Mistake::at(call.span.clone(), "expected a rule"));
        };
        let Some(rule) = self.named.iter().position(|header| header.name == name.text) else {
            if self.signature.named(&name.text).is_some() {
                return Err(Mistake::at(call.span.clone(), "expected `:=` and a value after this"));
            }
            let known = self
                .named
                .iter()
                .map(|header| header.name.as_str())
                .chain(keywords().map(|word| -> &str { word }));
            return Err(Mistake::at(name.span.clone(), format!("unknown rule `{}`", name.text))
                .suggest(&name.text, known));
        };
        let sorts: Vec<SortId> =
            self.named[rule].parameters.iter().map(|parameter| parameter.sort).collect();
        Ok(RuleKind::Call { rule, args: self.arguments(call, name, args, &sorts)? })
    }

    /// A `let`. By name it binds a value too, except where that would show: the term is flexible,
    /// asks the environment, or is used after the state has moved on.
    fn binding(
        &mut self,
        names: &[Name],
        by_value: bool,
        syntax: &Rc<Expr>,
        body: &Block,
    ) -> Checked {
        let flexible = self.is_flexible(syntax);
        let sequential = body.iter().any(Statement::is_sequential);
        let (outer, tags) = (self.scope.clone(), self.tags.clone());
        let checked = self.term(syntax, None);
        if let ([name], false) = (names, by_value)
            && (flexible || checked.as_ref().is_ok_and(|term| term.asks() || sequential))
        {
            self.tags = tags;
            let meaning = Meaning::Syntax { term: syntax.clone(), scope: outer, flexible };
            self.scope = self.scope.with(&name.text, meaning);
            // A flexible term may need its uses to be understood, but an unknown name is wrong anywhere.
            return match checked {
                Err(unknown) if unknown.message.starts_with("unknown") => Err(unknown),
                _ => self.block(body),
            };
        }
        let value = checked?;
        let written_out =
            if by_value { value.asks() && !sequential } else { value.asks() || sequential };
        let var = Var::fresh(
            &names.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join("_"),
            value.sort(),
        );
        let whole = if written_out { value.clone() } else { Term::var(&var) };
        let parts =
            if names.len() == 1 { vec![whole] } else { self.parts(syntax, &whole, names.len())? };
        for (name, part) in names.iter().zip(parts) {
            self.scope = self.scope.with(&name.text, Meaning::Term(part));
        }
        let body = self.block(body)?;
        Ok(match (written_out, by_value) {
            (false, _) => RuleKind::Let { var, value, body }.into(),
            // Convention 2.22 of the interactive paper: wait for the term, and then use it.
            (true, true) => Rule::when(Term::op(Op::Answered, [value], SortId::BOOL), body),
            (true, false) => body,
        })
    }
}
