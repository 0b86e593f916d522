//! Test cases: what one is, how a file carries them, and whether a run meets one.

use num_bigint::BigUint;
use serde::Deserialize;
use strum::VariantNames;

use crate::error::Mistake;
use crate::family::grammar::EMPTY_SIGNS;
use crate::lang::ron::{self, Map, Text, Texts, quote, quote_list};
use crate::load::Source;
use crate::run::{Outcome, Run};

/// In a file of another format, a comment with this mark holds a case.
const MARK: &str = "ema-test:";

/// An input, and what must come of it. Whatever is `None` or empty is not checked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    pub name: Option<String>,
    pub inputs: Vec<String>,
    pub settings: Vec<String>,
    /// The lines of an `--env` file.
    pub env: Vec<String>,
    pub seed: Option<u64>,
    pub max_steps: Option<BigUint>,
    pub outcome: Option<Outcome>,
    pub steps: Option<BigUint>,
    pub tapes: Vec<Option<String>>,
    pub output: Option<String>,
    pub word: Option<String>,
    /// Locations such as `d` or `c(2)`, with their values.
    pub state: Vec<(String, String)>,
    /// How many states `explore` must find, with every invariant holding. No run is made then.
    pub states: Option<BigUint>,
}

#[derive(Deserialize)]
#[serde(rename = "Case", deny_unknown_fields)]
struct CaseText {
    name: Option<Text>,
    #[serde(default)]
    input: Texts,
    #[serde(default)]
    set: Map<Text>,
    #[serde(default)]
    env: Texts,
    seed: Option<Text>,
    max_steps: Option<Text>,
    outcome: Option<Text>,
    steps: Option<Text>,
    #[serde(default)]
    tape: Texts,
    output: Option<Texts>,
    word: Option<Text>,
    #[serde(default)]
    state: Map<Text>,
    states: Option<Text>,
}

pub fn read_outcome(text: &str) -> Result<Outcome, Mistake> {
    let lower = text.to_lowercase();
    lower.parse().or_else(|_| format!("{lower}ed").parse()).map_err(|_| {
        let mistake = Mistake::new(format!("`{text}` is no outcome"))
            .help(format!("the outcomes are: {}", Outcome::VARIANTS.join(", ")));
        mistake.suggest(text, Outcome::VARIANTS)
    })
}

impl CaseText {
    fn read(self) -> Result<Case, Mistake> {
        let values = |texts: Texts| texts.0.into_iter().map(|text| text.value).collect::<Vec<_>>();
        let count = |text: Option<Text>| text.map(|text| text.number("a whole number")).transpose();
        Ok(Case {
            name: self.name.map(|name| name.value),
            inputs: values(self.input),
            settings: self
                .set
                .entries()?
                .iter()
                .map(|(name, value)| format!("{}={}", name.value, value.value))
                .collect(),
            env: values(self.env),
            seed: self.seed.map(|seed| seed.number("a whole number")).transpose()?,
            max_steps: count(self.max_steps)?,
            outcome: self
                .outcome
                .map(|text| read_outcome(&text.value).map_err(|mistake| text.locate(mistake)))
                .transpose()?,
            steps: count(self.steps)?,
            tapes: values(self.tape).into_iter().map(Some).collect(),
            output: self.output.map(|items| values(items).join(" ")),
            word: self.word.map(|word| word.value),
            state: self
                .state
                .entries()?
                .iter()
                .map(|(name, value)| (name.value.clone(), value.value.clone()))
                .collect(),
            states: count(self.states)?,
        })
    }
}

/// The cases in a file's `tests` field, or in its comments.
pub fn cases_in(source: &Source) -> Result<Vec<Case>, Mistake> {
    if source.format.is_none() {
        let texts: Option<Vec<CaseText>> =
            if source.text.contains("tests") { ron::tests_of(&source.text)? } else { None };
        return texts.into_iter().flatten().map(CaseText::read).collect();
    }
    let case = |(at, _)| {
        let start = at + MARK.len();
        let line = source.text[start..].lines().next().unwrap_or_default().trim_end();
        let line = line.strip_suffix("-->").or(line.strip_suffix("*/")).unwrap_or(line);
        ron::parse(line)
            .and_then(CaseText::read)
            .map_err(|mistake| mistake.moved(|span| start + span.start..start + span.end))
    };
    source.text.match_indices(MARK).map(case).collect()
}

impl Case {
    /// Its name, or else its input.
    pub fn label(&self) -> String {
        let inputs = self.inputs.iter().map(|input| if input.is_empty() { "ε" } else { input });
        let parts: Vec<&str> = inputs
            .chain(self.settings.iter().chain(self.env.first()).map(String::as_str))
            .collect();
        self.name.clone().unwrap_or_else(|| {
            if parts.is_empty() { "the default input".into() } else { parts.join(", ") }
        })
    }

    /// Whether it only asks where a run stands after so many steps, and the run got there.
    pub fn is_about_the_start_of(&self, run: &Run) -> bool {
        self.outcome.is_none()
            && self.steps == self.max_steps
            && self.steps.as_ref() == Some(&run.steps)
    }

    /// What a run got wrong.
    pub fn faults(&self, run: &Run) -> Vec<String> {
        let wants_state = !self.tapes.is_empty()
            || self.output.is_some()
            || self.word.is_some()
            || !self.state.is_empty();
        let snapshot = if wants_state { run.snapshot() } else { Default::default() };
        let mut faults = Vec::new();
        let mut check = |what: &str, wanted: Option<String>, found: Option<String>| {
            let Some(wanted) = wanted else { return };
            let is_empty =
                found.as_deref() == Some("") && EMPTY_SIGNS[..4].contains(&wanted.as_str());
            if !is_empty && found.as_ref() != Some(&wanted) {
                let found = found.map_or("none".into(), |found| {
                    format!("`{}`", found.chars().take(200).collect::<String>())
                });
                faults.push(format!("{what}: expected `{wanted}`, found {found}"));
            }
        };
        check(
            "outcome",
            self.outcome.map(|outcome| outcome.to_string()),
            Some(run.outcome.to_string()),
        );
        check("steps", self.steps.as_ref().map(BigUint::to_string), Some(run.steps.to_string()));
        for (at, wanted) in self.tapes.iter().enumerate() {
            let name = if at == 0 { "tape".into() } else { format!("tape {}", at + 1) };
            check(&name, wanted.clone(), snapshot.tapes.get(at).map(|tape| tape.text.clone()));
        }
        let items = self.output.as_ref().map(|text| {
            text.split([' ', ',', ';', '[', ']'])
                .filter(|item| !item.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
        });
        // Bits may be written without blanks; numbers may not, or 1 2 would pass for 12.
        let joined = run.model.class() == Some(crate::family::shape::Class::Smm)
            && items.as_ref().is_some_and(|items| !items.contains(' '));
        check(
            "output",
            items,
            snapshot.output.as_ref().map(|output| output.join(if joined { "" } else { " " })),
        );
        check("word", self.word.clone(), snapshot.word.clone());
        for (location, wanted) in &self.state {
            check(location, Some(wanted.clone()), run.model.evaluate(&run.state, location).ok());
        }
        faults
    }

    /// The case as the `tests` field writes it.
    pub fn written(&self) -> String {
        let pairs = |pairs: Vec<(&str, &str)>| {
            (!pairs.is_empty()).then(|| {
                format!(
                    "{{{}}}",
                    pairs
                        .iter()
                        .map(|(key, value)| format!("{}: {}", quote(key), quote(value)))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            })
        };
        let texts = |texts: Vec<&String>| match texts[..] {
            [] => None,
            [only] => Some(quote(only)),
            _ => Some(quote_list(texts)),
        };
        let fields = [
            ("input", texts(self.inputs.iter().collect())),
            (
                "set",
                pairs(self.settings.iter().filter_map(|setting| setting.split_once('=')).collect()),
            ),
            ("env", texts(self.env.iter().collect())),
            ("max_steps", self.max_steps.as_ref().map(BigUint::to_string)),
            ("outcome", self.outcome.map(|outcome| outcome.to_string())),
            ("steps", self.steps.as_ref().map(BigUint::to_string)),
            ("tape", texts(self.tapes.iter().flatten().collect())),
            ("output", self.output.as_deref().map(quote)),
            ("word", self.word.as_deref().map(quote)),
            (
                "state",
                pairs(
                    self.state
                        .iter()
                        .map(|(location, value)| (location.as_str(), value.as_str()))
                        .collect(),
                ),
            ),
        ];
        format!(
            "({})",
            fields
                .into_iter()
                .filter_map(|(name, value)| Some(format!("{name}: {}", value?)))
                .collect::<Vec<_>>()
                .join(", ")
        )
    }
}
