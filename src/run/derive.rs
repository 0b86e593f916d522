//! Derivations in a grammar.

use serde_json::{Value as Json, json};

use super::options::{Engine, RunOptions};
use super::result::{Outcome, Verdict, describe};
use crate::algebra::{State, SymbolId, Value};
use crate::engine::end::{End, Move};
use crate::engine::limits::Budget;
use crate::engine::reference::Step;
use crate::engine::script::Script;
use crate::error::{Error, Mistake};
use crate::family::grammar::derivation::{self, declarations};
use crate::family::grammar::{Grammar, Typed};
use crate::family::rows::Letter;
use crate::family::shape::Shape;
use crate::load::Model;
use crate::search::rewriting::{End as ListEnd, Order};
use crate::search::{Ending, Goal, Problem, search};

/// The options of a derivation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeriveOptions {
    /// The word to start from, where it is not the grammar's start symbol.
    pub from: Option<String>,
    /// Whether the derivation must have the fewest steps.
    pub shortest: bool,
    /// The limits. With [`Engine::Reference`] the search is plain breadth-first, without shortcuts.
    pub run: RunOptions,
}

/// One step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DerivationStep {
    /// The rule, such as `CB -> BC`.
    pub rule: String,
    /// How many letters stand before the place where it applies.
    pub position: usize,
    /// The word after the step.
    pub word: String,
}

/// The answer to whether a word can be derived.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derivation {
    /// `Accepted`, `Rejected` (which is proved) or `Limit`.
    pub outcome: Outcome,
    /// Why it is rejected, or which limit was reached.
    pub reason: Option<String>,
    /// The first word.
    pub from: String,
    /// The steps, if it is accepted.
    pub steps: Vec<DerivationStep>,
    /// The words as letters, first to last.
    pub(crate) letters: Vec<Vec<Letter>>,
}

/// The first words of a language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Words {
    /// The words found.
    pub words: Vec<String>,
    /// Whether they come by length, with none missing. Otherwise they come as they were found.
    pub in_order: bool,
    /// Whether the language has no other word.
    pub complete: bool,
    /// The limit that cut the list short, if one did.
    pub limit: Option<String>,
}

impl Derivation {
    /// Yes if the word was derived, and no if it cannot be.
    pub fn verdict(&self) -> Verdict {
        (self.outcome != Outcome::Limit).then_some(self.outcome == Outcome::Accepted).into()
    }

    /// The line that `ema derive --json` prints.
    pub fn to_json(&self) -> String {
        let words = [&self.from]
            .into_iter()
            .chain(self.steps.iter().map(|step| &step.word))
            .filter(|_| self.outcome == Outcome::Accepted);
        let rules = self
            .steps
            .iter()
            .map(|step| json!({"rule": step.rule, "position": step.position.to_string()}));
        let words: Vec<&String> = words.collect();
        json!({"outcome": self.outcome.to_string(), "reason": self.reason, "derivation": words, "rules": Json::from_iter(rules)}).to_string()
    }
}

impl Words {
    /// The line that `ema derive --list N --json` prints.
    pub fn to_json(&self) -> String {
        let outcome = if self.limit.is_some() { Outcome::Limit } else { Outcome::Accepted };
        json!({"outcome": outcome.to_string(), "reason": self.limit, "words": self.words, "in_order": self.in_order, "complete": self.complete}).to_string()
    }
}

/// How many words `--engine reference` visits without shortcuts. Most grammars reach words without
/// end, so that search alone could never reject.
const PLAIN_WORDS: u64 = 5000;

fn word_value(letters: &[Letter]) -> Value {
    Value::word(letters.iter().map(|&letter| Value::Element(letter)))
}

impl Model {
    /// The grammar's shape, its letters, its word symbol and the word to start from.
    fn grammar(
        &self,
        options: &DeriveOptions,
    ) -> Result<(&Shape, Grammar, SymbolId, Vec<Letter>), Error> {
        let refusal = |what: String| {
            Error::new(format!(
                "{}: only a grammar derives words, and this model {what}",
                self.source.name
            ))
        };
        let member = self.member().map_err(|why| refusal(format!("is in no class: {why}")))?;
        let shape = &member.shape;
        let word = shape.word.ok_or_else(|| refusal(format!("is of class {}", shape.class)))?;
        super::engines::check_fit(self, options.run.engine)?;
        let grammar = declarations(&self.ema, shape);
        let from = match options.from.as_ref().map(|text| grammar.read_word(text)).transpose()? {
            Some(Typed::Word(letters)) => letters,
            Some(Typed::Foreign(why)) => return Err(Error::new(format!("--from: {why}"))),
            None => grammar.start.clone().ok_or_else(|| {
                Mistake::new("this grammar has no start symbol")
                    .help("give the first word with `--from`")
            })?,
        };
        Ok((shape, grammar, word, from))
    }

    /// Finds a derivation of a word. Each of its steps is a step of the EMA.
    ///
    /// ```
    /// # use multialgebra::{DeriveOptions, Model};
    /// let grammar = Model::parse("S -> aSb | ab")?;
    /// let found = grammar.derive("aabb", &DeriveOptions::default())?;
    /// assert_eq!(found.steps[0].word, "aSb");
    /// # Ok::<(), multialgebra::Error>(())
    /// ```
    pub fn derive(&self, word: &str, options: &DeriveOptions) -> Result<Derivation, Error> {
        let ((shape, grammar, symbol, from), budget) =
            (self.grammar(options)?, options.run.budget());
        let found = match grammar.read_word(word)? {
            Typed::Foreign(why) => derivation::Derivation::Rejected(why),
            // Only the plain search looks at invariants.
            Typed::Word(to) if !self.ema.invariants.is_empty() => {
                self.derive_plainly(symbol, &from, &to, &budget)?
            }
            Typed::Word(to) => {
                let mut trial = budget.clone();
                trial.limits.max_states = Some(budget.max_states().min(PLAIN_WORDS));
                let plainly = (options.run.engine == Engine::Reference)
                    .then(|| self.derive_plainly(symbol, &from, &to, &trial));
                match plainly.transpose()? {
                    None | Some(derivation::Derivation::Limit(_)) => derivation::derive(
                        &self.plain(),
                        shape,
                        &from,
                        &to,
                        options.shortest,
                        &budget,
                    )?,
                    Some(found) => found,
                }
            }
        };
        let (outcome, reason, steps) = match found {
            derivation::Derivation::Found(steps) => (Outcome::Accepted, None, steps),
            derivation::Derivation::Rejected(why) => (Outcome::Rejected, Some(why), Vec::new()),
            derivation::Derivation::Limit(limit) => {
                (Outcome::Limit, Some(limit.to_string()), Vec::new())
            }
        };
        let spell = grammar.speller();
        let shown = steps
            .iter()
            .map(|step| DerivationStep {
                rule: step.rule.clone(),
                position: step.position,
                word: spell(&step.word),
            })
            .collect();
        let letters =
            [from.clone()].into_iter().chain(steps.into_iter().map(|step| step.word)).collect();
        Ok(Derivation { outcome, reason, from: spell(&from), steps: shown, letters })
    }

    /// The search that `run` and `explore` use, with the word as its goal.
    fn derive_plainly(
        &self,
        symbol: SymbolId,
        from: &[Letter],
        to: &[Letter],
        budget: &Budget,
    ) -> Result<derivation::Derivation, Error> {
        let [start, goal] = [from, to].map(|word| self.with_word(symbol, word, budget));
        let (start, goal) = (start?, goal?);
        let problem = Problem {
            ema: &self.ema,
            start: &start,
            positions: Some(symbol),
            script: None,
            packs: false,
        };
        let step = |step: &Move| derivation::Step {
            rule: step
                .clauses
                .iter()
                .map(|&clause| super::step::clause_text(&self.ema, clause))
                .collect::<Vec<_>>()
                .join(", "),
            position: step
                .rounds
                .iter()
                .flatten()
                .find_map(|reply| reply.1.parse().ok())
                .unwrap_or(0),
            replaced: 0,
            word: step
                .changes
                .iter()
                .filter_map(|change| change.new.letters())
                .flatten()
                .filter_map(Value::element)
                .collect(),
        };
        Ok(match search(problem, Goal::Reach(&goal), budget).ending {
            Ending::Found(moves) => derivation::Derivation::Found(moves.iter().map(step).collect()),
            Ending::Complete => derivation::Derivation::Rejected(
                "it is none of the words that can be reached".into(),
            ),
            Ending::Open(End::Limit(limit)) => derivation::Derivation::Limit(limit),
            Ending::Violated(name, _) => {
                return Err(Error::new(describe(End::Violated(name))?.1.unwrap_or_default()));
            }
            Ending::Open(end) => return Err(Error::new(describe(end)?.1.unwrap_or_default())),
        })
    }

    /// The initial state, with another word.
    pub(super) fn with_word(
        &self,
        symbol: SymbolId,
        word: &[Letter],
        budget: &Budget,
    ) -> Result<State, Error> {
        let mut state =
            self.start(&budget.unlimited()).map_err(|limit| Error::undecided(limit.to_string()))?;
        state.set(symbol, &[], word_value(word));
        Ok(state)
    }

    /// The choices and replies that make the EMA take a derivation's steps.
    pub(super) fn moves_of(
        &self,
        found: &Derivation,
        shape: &Shape,
        budget: &Budget,
    ) -> Result<Vec<Move>, Error> {
        let (Some(symbol), Some(position)) = (shape.word, shape.position) else {
            return Ok(Vec::new());
        };
        let (mut step, mut moves) = (Step::new(&self.ema, budget), Vec::new());
        for (words, shown) in found.letters.windows(2).zip(&found.steps) {
            let reply =
                vec![(self.ema.signature.name(position).to_owned(), shown.position.to_string())];
            let script = Script::of(&[Move { rounds: vec![reply], ..Move::default() }]);
            _ = step.scripted_successors(
                &mut self.with_word(symbol, &words[0], budget)?,
                &script,
                |step, state| {
                    let fits =
                        step.updates.iter().any(|update| update.value == word_value(&words[1]));
                    moves.extend(fits.then(|| step.record(state).bare()));
                    if fits {
                        std::ops::ControlFlow::Break(())
                    } else {
                        std::ops::ControlFlow::Continue(())
                    }
                },
            );
        }
        Ok(moves)
    }

    /// Lists the first `count` words of terminals that the grammar derives.
    pub fn words(&self, count: usize, options: &DeriveOptions) -> Result<Words, Error> {
        let (shape, grammar, _, from) = self.grammar(options)?;
        let listed = derivation::list(&self.plain(), shape, &from, count, &options.run.budget())?;
        let spell = grammar.speller();
        Ok(Words {
            words: listed.words.iter().map(|word| spell(word)).collect(),
            in_order: listed.order == Order::Length,
            complete: listed.end == ListEnd::Complete,
            limit: if let ListEnd::Limit(limit) = listed.end {
                Some(limit.to_string())
            } else {
                None
            },
        })
    }
}
