//! Two models over one signature, so that their functionals can be compared.

use rustc_hash::FxHashMap;

use crate::algebra::{
    Binder, Definition, Ema, Functional, NamedRule, Role, Rule, RuleKind, Signature, SortId,
    SortKind, SymbolId, Term, TermKind, Value, Var,
};

/// What the second model's names stand for in the first. Any other name stands for itself.
#[derive(Clone, Debug, Default)]
pub struct Renaming {
    /// The first model's symbol for a symbol of the second.
    pub symbols: FxHashMap<SymbolId, SymbolId>,
    /// For an `Enum` of the second model, the first's element for each of its elements.
    pub elements: FxHashMap<SortId, Vec<u32>>,
}

/// The two models over the first one's signature, with the second's static symbols added. If
/// their states are not of one kind, says how they differ.
pub fn align(a: &Ema, b: &Ema, renaming: &Renaming) -> Result<(Ema, Ema), String> {
    let (mut map, partners) = pair(a, b, renaming, false)?;
    b.sorts().all().for_each(|sort| _ = map.adopt(sort));
    map.add_symbols(&partners);
    let named = b.named_rules().iter().map(|rule| NamedRule {
        name: rule.name.clone(),
        parameters: rule.parameters.iter().map(|var| map.var(var)).collect(),
        body: map.rule(&rule.body),
    });
    let second = Ema::with_named_rules(
        &b.name,
        map.to.clone(),
        Functional::Rules(vec![map.rule(b.step())]),
        named.collect(),
    );
    let mut first = a.clone();
    first.signature = map.to;
    Ok((first, second))
}

/// The declared `Enum`s that the two models' states are made of: the first's sort and the second's.
pub fn paired_enums(a: &Ema, b: &Ema, renaming: &Renaming) -> Result<Vec<[SortId; 2]>, String> {
    let map = pair(a, b, renaming, true)?.0;
    Ok(b.sorts()
        .declared()
        .filter(|&sort| b.sorts().elements(sort).is_some())
        .filter_map(|sort| Some([*map.sorts.get(&sort)?, sort]))
        .collect())
}

/// The first model's symbol for each of the second's that is not static.
type Partners = FxHashMap<SymbolId, SymbolId>;

fn pair<'a>(
    a: &Ema,
    b: &'a Ema,
    renaming: &Renaming,
    any_names: bool,
) -> Result<(Map<'a>, Partners), String> {
    let mut map = Map {
        from: &b.signature,
        to: a.signature.clone(),
        sorts: FxHashMap::default(),
        elements: renaming.elements.clone(),
        symbols: Vec::new(),
        any_names,
    };
    let (theirs, ours) = (&b.signature, &a.signature);
    let mut partners = FxHashMap::default();
    for symbol in theirs.ids().filter(|&symbol| theirs[symbol].role != Role::Static) {
        let name = theirs.name(symbol);
        let partner = renaming.symbols.get(&symbol).copied().or(ours.named(name));
        // Whether a dynamic symbol starts from the input is no part of the functional.
        let kind = |role: Role| (role.is_dynamic(), role == Role::External, role == Role::Static);
        let partner =
            partner.filter(|&partner| kind(ours[partner].role) == kind(theirs[symbol].role));
        let partner = partner.ok_or_else(|| {
            format!("only the second has the {} symbol `{name}`", role_text(theirs[symbol].role))
        })?;
        let (own, other) = (&theirs[symbol], &ours[partner]);
        if own.args.len() != other.args.len() {
            return Err(format!(
                "`{name}` has {} arguments in the first and {} in the second",
                other.args.len(),
                own.args.len()
            ));
        }
        for (&own, &other) in
            own.args.iter().chain([&own.result]).zip(other.args.iter().chain([&other.result]))
        {
            map.identify(own, other)
                .map_err(|why| format!("the sorts of `{name}` differ: {why}"))?;
        }
        partners.insert(symbol, partner);
    }
    if let Some(alone) = ours.ids().find(|symbol| {
        ours[*symbol].role != Role::Static && !partners.values().any(|partner| partner == symbol)
    }) {
        return Err(format!(
            "only the first has the {} symbol `{}`",
            role_text(ours[alone].role),
            ours.name(alone)
        ));
    }
    Ok((map, partners))
}

fn role_text(role: Role) -> String {
    role.name().replace('_', " ")
}

struct Map<'a> {
    from: &'a Signature,
    to: Signature,
    sorts: FxHashMap<SortId, SortId>,
    elements: FxHashMap<SortId, Vec<u32>>,
    symbols: Vec<SymbolId>,
    /// Whether two `Enum`s need only have as many elements.
    any_names: bool,
}

impl Map<'_> {
    /// Makes a sort of the second model stand for one of the first.
    fn identify(&mut self, own: SortId, other: SortId) -> Result<(), String> {
        let names = format!("`{}` and `{}`", self.to.sorts.name(other), self.from.sorts.name(own));
        let kinds = (self.from.sorts.kind(own), self.to.sorts.kind(other).clone());
        let distinct =
            self.from.sorts.is_copy(own) || matches!(kinds.0, SortKind::Enum(_) | SortKind::Atoms);
        match self.sorts.get(&own) {
            Some(&known) if known == other => return Ok(()),
            Some(_) if distinct => return Err(format!("{names} do not correspond")),
            None if distinct && self.sorts.values().any(|&taken| taken == other) => {
                return Err(format!("{names} do not correspond"));
            }
            _ => {}
        }
        match kinds {
            _ if own.is_built_in() != other.is_built_in() => return Err(names),
            (SortKind::Enum(theirs), SortKind::Enum(ours))
                if !self.any_names && !self.elements.contains_key(&own) =>
            {
                if let Some(alone) = theirs.symmetric_difference(&ours).next() {
                    return Err(format!(
                        "only the {} has the element `{alone}`",
                        if ours.contains(alone) { "first" } else { "second" }
                    ));
                }
                self.elements.insert(
                    own,
                    theirs
                        .iter()
                        .filter_map(|name| Some(ours.get_index_of(name)? as u32))
                        .collect(),
                );
            }
            (SortKind::Enum(theirs), SortKind::Enum(ours)) if theirs.len() == ours.len() => {}
            (SortKind::Enum(theirs), SortKind::Enum(ours)) => {
                return Err(format!("{names} have {} and {} elements", ours.len(), theirs.len()));
            }
            (&SortKind::Word(own), SortKind::Word(other))
            | (&SortKind::Set(own), SortKind::Set(other)) => self.identify(own, other)?,
            (SortKind::Product(own), SortKind::Product(other)) if own.len() == other.len() => {
                own.iter().zip(other).try_for_each(|(&own, other)| self.identify(own, other))?;
            }
            (own, other) if *own == other => {}
            _ => return Err(names),
        }
        self.sorts.entry(own).or_insert(other);
        Ok(())
    }

    /// The sort that stands for one of the second model's, added if there is none.
    fn adopt(&mut self, own: SortId) -> SortId {
        let name = self.from.sorts.name(own);
        if !self.sorts.contains_key(&own)
            && self.to.sorts.named(name).is_none_or(|twin| self.identify(own, twin).is_err())
        {
            let kind = match self.from.sorts.kind(own) {
                SortKind::Word(of) => SortKind::Word(self.adopt(*of)),
                SortKind::Set(of) => SortKind::Set(self.adopt(*of)),
                SortKind::Product(parts) => {
                    SortKind::Product(parts.iter().map(|&part| self.adopt(part)).collect())
                }
                kind => kind.clone(),
            };
            self.sorts.insert(own, self.to.sorts.declare(name, kind));
        }
        self.sorts[&own]
    }

    /// Adds the static symbols, but for those that the first model defines in the same way.
    fn add_symbols(&mut self, partners: &Partners) {
        self.symbols = self
            .from
            .ids()
            .map(|symbol| partners.get(&symbol).copied().unwrap_or(symbol))
            .collect();
        for symbol in self.from.definition_order().unwrap_or_default() {
            let (name, own) = (self.from.name(symbol), &self.from[symbol]);
            // Two external symbols are one only if they make the same queries.
            let same_query = |partner: &SymbolId| {
                self.to.name(*partner) == name && self.to[*partner].definition == own.definition
            };
            if partners.get(&symbol).is_some_and(|partner| {
                own.role != Role::External || same_query(partner) || self.to.name(*partner) != name
            }) {
                continue;
            }
            let (args, result): (Vec<SortId>, _) =
                (own.args.iter().map(|sort| self.sorts[sort]).collect(), self.sorts[&own.result]);
            let definition = match &*own.definition {
                Definition::Table { .. } if own.role == Role::External => Definition::Template {
                    name: name.to_owned(),
                    parts: (0..args.len()).map(crate::algebra::Part::Argument).collect(),
                },
                definition => self.definition(definition, own.result),
            };
            let twin = self.to.named(name).filter(|&twin| {
                let other = &self.to[twin];
                other.role == own.role
                    && other.args == args
                    && other.result == result
                    && same_definition(&other.definition, &definition)
            });
            self.symbols[symbol.index()] =
                twin.unwrap_or_else(|| self.to.declare(name, own.role, args, result, definition));
        }
    }

    fn definition(&self, definition: &Definition, result: SortId) -> Definition {
        let letters = |word: &[Value]| {
            self.value(&Value::word(word.iter().cloned()), result)
                .letters()
                .unwrap_or_default()
                .to_vec()
        };
        match definition {
            Definition::Table { points, otherwise } => Definition::Table {
                points: points
                    .iter()
                    .map(|(args, value)| {
                        (args.iter().map(|arg| self.term(arg)).collect(), self.term(value))
                    })
                    .collect(),
                otherwise: otherwise.as_ref().map(|term| self.term(term)),
            },
            Definition::Term { parameters, body } => Definition::Term {
                parameters: parameters.iter().map(|var| self.var(var)).collect(),
                body: self.term(body),
            },
            Definition::Subst { from, to } => {
                Definition::Subst { from: letters(from), to: letters(to) }
            }
            Definition::Foreign(_) | Definition::Template { .. } => definition.clone(),
        }
    }

    fn value(&self, value: &Value, sort: SortId) -> Value {
        match (value, self.from.sorts.kind(sort)) {
            (Value::Element(index), _) => {
                Value::Element(self.elements.get(&sort).map_or(*index, |map| map[*index as usize]))
            }
            (Value::Word(letters), SortKind::Word(of)) => {
                Value::word(letters.iter().map(|letter| self.value(letter, *of)))
            }
            (Value::Set(members), SortKind::Set(of)) => {
                Value::set(members.iter().map(|member| self.value(member, *of)))
            }
            (Value::Tuple(parts), SortKind::Product(of)) => Value::Tuple(
                parts
                    .iter()
                    .zip(of)
                    .map(|(part, &sort)| self.value(part, sort))
                    .collect::<Vec<_>>()
                    .into(),
            ),
            _ => value.clone(),
        }
    }

    fn var(&self, var: &Var) -> Var {
        Var { sort: self.sorts[&var.sort], ..var.clone() }
    }

    fn binder(&self, binder: &Binder) -> Binder {
        Binder { var: self.var(&binder.var), domain: binder.domain.clone() }
    }

    fn term(&self, term: &Term) -> Term {
        let kind = match term.map_children(&mut |child| self.term(child)).kind().clone() {
            TermKind::Const(value) => TermKind::Const(self.value(&value, term.sort())),
            TermKind::Var(var) => TermKind::Var(self.var(&var)),
            TermKind::Apply(symbol, args) => TermKind::Apply(self.symbols[symbol.index()], args),
            TermKind::Ask { symbol, tag, args } => {
                TermKind::Ask { symbol: self.symbols[symbol.index()], tag, args }
            }
            TermKind::Quantified(which, binder, body) => {
                TermKind::Quantified(which, self.binder(&binder), body)
            }
            kind => kind,
        };
        Term::new(kind, self.sorts[&term.sort()])
    }

    fn rule(&self, rule: &Rule) -> Rule {
        let inner = rule.map(&mut |term| self.term(term), &mut |part| self.rule(part));
        let all = |binders: Vec<Binder>| binders.iter().map(|binder| self.binder(binder)).collect();
        inner.with_kind(match inner.kind().clone() {
            RuleKind::Update { symbol, args, value } => {
                RuleKind::Update { symbol: self.symbols[symbol.index()], args, value }
            }
            RuleKind::Let { var, value, body } => {
                RuleKind::Let { var: self.var(&var), value, body }
            }
            RuleKind::Create { var, body } => RuleKind::Create { var: self.var(&var), body },
            RuleKind::Choose { binders, guard, body } => {
                RuleKind::Choose { binders: all(binders), guard, body }
            }
            RuleKind::Forall { binders, guard, body } => {
                RuleKind::Forall { binders: all(binders), guard, body }
            }
            kind => kind,
        })
    }
}

/// Whether two definitions are the same up to the names of their parameters.
fn same_definition(a: &Definition, b: &Definition) -> bool {
    let (
        Definition::Term { parameters: ours, body },
        Definition::Term { parameters: theirs, body: other },
    ) = (a, b)
    else {
        return a == b;
    };
    let renamed = other.replace(&mut |part| match part.kind() {
        TermKind::Var(var) => {
            Some(Term::var(&ours[theirs.iter().position(|parameter| parameter == var)?]))
        }
        _ => None,
    });
    *body == renamed
}
