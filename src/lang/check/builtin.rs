//! Sorts for the built-in operations.

use super::scope::{Checker, wrong_count};
use crate::algebra::{Op, SortId, SortKind, Term, TermKind, Value};
use crate::error::Mistake;
use crate::lang::syntax::{Expr, ExprKind};

/// A place in the type of an operation on one sort of words or sets.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// The word or set sort.
    Whole,
    /// Its letters or members.
    Item,
    Fixed(SortId),
}

/// The arguments and the result of an operation on words or sets.
fn collection_type(op: Op) -> (&'static [Place], Place) {
    use Place::{Item, Whole};
    const BOOL: Place = Place::Fixed(SortId::BOOL);
    const INT: Place = Place::Fixed(SortId::INT);
    match op {
        Op::Length | Op::Size => (&[Whole], Place::Fixed(SortId::NAT)),
        Op::At => (&[Whole, INT], Item),
        Op::Slice => (&[Whole, INT, INT], Whole),
        Op::Reverse | Op::Pop => (&[Whole], Whole),
        Op::Top => (&[Whole], Item),
        Op::Occurs | Op::Subset => (&[Whole, Whole], BOOL),
        Op::Push | Op::Insert | Op::Remove => (&[Whole, Item], Whole),
        Op::Member => (&[Item, Whole], BOOL),
        _ => (&[Whole, Whole], Whole),
    }
}

impl Checker<'_> {
    pub(super) fn operation(
        &mut self,
        expr: &Expr,
        op: Op,
        args: &[Expr],
        hint: Option<SortId>,
    ) -> Result<Term, Mistake> {
        let count = match op {
            Op::Succ | Op::Pred | Op::Cast | Op::Abs | Op::Answered => 1,
            Op::Concat => args.len().max(2),
            _ if (Op::Length..=Op::Difference).contains(&op) => collection_type(op).0.len(),
            _ if op.is_function() => 2,
            _ => args.len(),
        };
        if args.len() != count {
            return Err(wrong_count(expr, op.name(), count, args.len()));
        }
        let operands: Vec<&Expr> = args.iter().collect();
        let (terms, sort) = match op {
            Op::And | Op::Or | Op::Not | Op::Both | Op::Either => {
                (self.each(args, |_| SortId::BOOL)?, SortId::BOOL)
            }
            Op::Eq => {
                let (sides, _) = self.alike(&operands, None)?;
                return Ok(
                    match sides.iter().position(|side| side.value() == Some(&Value::Undef)) {
                        Some(at) => sides[1 - at].is_undef(),
                        None => sides[0].equals(&sides[1]),
                    },
                );
            }
            Op::Lt | Op::Le | Op::Gt | Op::Ge => (self.numbers(&operands, None)?.0, SortId::BOOL),
            Op::Cast => {
                return self.cast(
                    &args[0],
                    hint.filter(|&sort| self.sorts.is_number(sort)).unwrap_or(SortId::INT),
                );
            }
            _ if op.is_arithmetic() => {
                let (terms, sort) = self.numbers(
                    &operands,
                    hint.filter(|&sort| self.sorts.is_copy(sort) && op != Op::Ratio),
                )?;
                (terms, op.number_sort(self.sorts, sort))
            }
            _ if op.is_timing() => (
                args.iter().map(|arg| self.term(arg, None)).collect::<Result<_, _>>()?,
                SortId::BOOL,
            ),
            Op::MakeWord | Op::MakeSet => self.listed(expr, op == Op::MakeWord, args, hint)?,
            Op::MakeTuple => self.tuple(expr, args, hint)?,
            Op::Project(index) => {
                return self
                    .term(&args[0], None)
                    .and_then(|tuple| self.part(expr, &tuple, index.into()));
            }
            Op::Member if matches!(&args[1].kind, ExprKind::Op(Op::MakeSet, items) if !items.is_empty()) =>
            {
                return self.one_of(args);
            }
            _ => self.on_collection(op, args, hint)?,
        };
        Ok(Term::op(op, terms, sort))
    }

    fn each(
        &mut self,
        args: &[Expr],
        sort: impl Fn(usize) -> SortId,
    ) -> Result<Vec<Term>, Mistake> {
        args.iter().enumerate().map(|(at, arg)| self.expect(arg, sort(at))).collect()
    }

    pub(super) fn numbers(
        &mut self,
        exprs: &[&Expr],
        hint: Option<SortId>,
    ) -> Result<(Vec<Term>, SortId), Mistake> {
        let (terms, sort) = self.alike(exprs, hint)?;
        if self.sorts.is_number(sort) {
            return Ok((terms, sort));
        }
        Err(Mistake::at(
            exprs[0].span.clone(),
            format!("expected a number, found `{}`", self.sorts.name(sort)),
        ))
    }

    pub(super) fn cast(&mut self, arg: &Expr, sort: SortId) -> Result<Term, Mistake> {
        let (terms, _) = self.numbers(&[arg], None)?;
        Ok(match terms[0].value() {
            Some(value) if self.sorts.is_copy(sort) && self.sorts.fits(sort, value) => {
                Term::constant(value.clone(), sort)
            }
            _ => Term::op(Op::Cast, terms, sort),
        })
    }

    /// Part `index` of a product, counted from 0.
    pub(super) fn part(&self, expr: &Expr, tuple: &Term, index: usize) -> Result<Term, Mistake> {
        match self.sorts.kind(tuple.sort()) {
            SortKind::Product(parts) if index < parts.len().min(256) => {
                Ok(Term::op(Op::Project(index as u8), [tuple.clone()], parts[index]))
            }
            _ => Err(Mistake::at(
                expr.span.clone(),
                format!("`{}` has no part {}", self.sorts.name(tuple.sort()), index + 1),
            )),
        }
    }

    fn tuple(
        &mut self,
        expr: &Expr,
        args: &[Expr],
        hint: Option<SortId>,
    ) -> Result<(Vec<Term>, SortId), Mistake> {
        let mut mistake = Mistake::at(
            expr.span.clone(),
            format!("no symbol has a product of {} sorts as its result", args.len()),
        );
        let sorts = self.sorts;
        for sort in hint.into_iter().chain(sorts.all().filter(|_| hint.is_none())) {
            match sorts.kind(sort) {
                SortKind::Product(parts) if parts.len() == args.len() => {
                    match self.each(args, |at| parts[at]) {
                        Ok(terms) => return Ok((terms, sort)),
                        Err(misfit) => mistake = misfit,
                    }
                }
                _ if hint.is_some() => {
                    mistake.message =
                        format!("expected `{}`, found {} values", sorts.name(sort), args.len())
                }
                _ => {}
            }
        }
        Err(mistake)
    }

    /// The word or set sort that the hint names, or else the declared one over `items`.
    pub(super) fn collection(
        &self,
        expr: &Expr,
        word: bool,
        items: Option<SortId>,
        hint: Option<SortId>,
    ) -> Result<SortId, Mistake> {
        let serves = |sort: SortId, fits: &dyn Fn(SortId, SortId) -> bool| {
            self.items_of(sort, word).is_some_and(|of| items.is_none_or(|items| fits(items, of)))
        };
        let mixes = |a, b| self.sorts.mix(a, b);
        let found = hint.filter(|&sort| serves(sort, &mixes));
        let found = found.or_else(|| self.sorts.all().find(|&sort| serves(sort, &|a, b| a == b)));
        found.or_else(|| self.sorts.all().find(|&sort| serves(sort, &mixes))).ok_or_else(|| {
            let (kind, of) = (
                if word { "Word" } else { "Set" },
                items.map_or("...", |items| self.sorts.name(items)),
            );
            Mistake::at(
                expr.span.clone(),
                format!("this needs a sort declared as `{kind}(\"{of}\")`"),
            )
        })
    }

    fn items_of(&self, sort: SortId, word: bool) -> Option<SortId> {
        match (self.sorts.kind(sort), word) {
            (SortKind::Word(of), true) | (SortKind::Set(of), false) => Some(*of),
            _ => None,
        }
    }

    fn listed(
        &mut self,
        expr: &Expr,
        word: bool,
        args: &[Expr],
        hint: Option<SortId>,
    ) -> Result<(Vec<Term>, SortId), Mistake> {
        if let Some((sort, of)) = hint.and_then(|sort| Some((sort, self.items_of(sort, word)?))) {
            return Ok((self.each(args, |_| of)?, sort));
        }
        if args.is_empty() {
            return Ok((Vec::new(), self.collection(expr, word, None, None)?));
        }
        let (terms, of) = self.alike(&args.iter().collect::<Vec<_>>(), None)?;
        Ok((terms, self.collection(expr, word, Some(of), None)?))
    }

    /// `member(t, {a, b})` as `t = a or t = b`, which needs no sort of sets.
    fn one_of(&mut self, args: &[Expr]) -> Result<Term, Mistake> {
        let ExprKind::Op(_, items) = &args[1].kind else { return Ok(Term::truth(false)) };
        let (terms, _) = self.alike(&args[..1].iter().chain(items).collect::<Vec<_>>(), None)?;
        let test = Term::any(terms[1..].iter().map(|item| terms[0].equals(item)));
        if terms[1..]
            .iter()
            .all(|item| matches!(item.kind(), TermKind::Const(value) if !value.is_undef()))
        {
            return Ok(test);
        }
        // As with any set, an undefined member makes the whole undefined.
        let defined = terms[1..].iter().map(|item| item.equals(item));
        Ok(defined.fold(test, |test, defined| Term::op(Op::Both, [test, defined], SortId::BOOL)))
    }

    fn on_collection(
        &mut self,
        op: Op,
        args: &[Expr],
        hint: Option<SortId>,
    ) -> Result<(Vec<Term>, SortId), Mistake> {
        let (places, result) = collection_type(op);
        let place = |at: usize| places[at.min(places.len() - 1)];
        let wholes: Vec<&Expr> = args
            .iter()
            .enumerate()
            .filter(|arg| place(arg.0) == Place::Whole)
            .map(|arg| arg.1)
            .collect();
        let word = op < Op::Size;
        let hint = hint.filter(|_| result == Place::Whole).or_else(|| {
            let mut declared = self.sorts.all().filter(|&sort| self.items_of(sort, word).is_some());
            declared.next().filter(|_| declared.next().is_none())
        });
        let (checked, whole) = self.alike(&wholes, hint)?;
        let Some(item) = self.items_of(whole, word) else {
            let wanted = if word { "a word" } else { "a set" };
            return Err(Mistake::at(
                wholes[0].span.clone(),
                format!("expected {wanted}, found `{}`", self.sorts.name(whole)),
            ));
        };
        let sort_of = |place| match place {
            Place::Whole => whole,
            Place::Item => item,
            Place::Fixed(sort) => sort,
        };
        let mut checked = checked.into_iter();
        let terms = args.iter().enumerate().map(|(at, arg)| {
            match (place(at) == Place::Whole).then(|| checked.next()).flatten() {
                Some(term) => Ok(term),
                None => self.expect(arg, sort_of(place(at))),
            }
        });
        Ok((terms.collect::<Result<_, _>>()?, sort_of(result)))
    }
}
