//! Lemmas 3.4 to 3.16 of the interactive paper, on random terms, guards, rules and histories.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::algebra::{Ema, Location, Rule, Value};
use crate::engine::environment::Query;
use crate::engine::limits::Budget;
use crate::engine::reference::ask::query;
use crate::engine::reference::{Step, Verdict, initial_state};
use crate::lang::ron::Text;
use crate::lang::{read_ema, read_rule};

const MODEL: &str = r#"Ema(sorts: {"B": Range(0, 1)}, dynamic: {"x": "B = 0", "g": "Bool", "f": "B -> B = 1"},
    external: {"q": "B", "r": "B", "p": "B -> B", "twin(n)": "B -> B = query(p, n)"}, functional: Rules(["x := q"]))"#;

fn term(random: &mut Rng, depth: u32) -> String {
    match random.u8(..8) {
        0..3 if depth > 0 => {
            format!("{}({})", ["p", "twin", "f"][random.usize(..3)], term(random, depth - 1))
        }
        3 if depth > 0 => format!("max({}, {})", term(random, depth - 1), term(random, depth - 1)),
        _ => ["x", "1", "q", "r", "q#2"][random.usize(..5)].into(),
    }
}

fn guard(random: &mut Rng, depth: u32) -> String {
    match random.u8(..9) {
        0..3 if depth > 0 => format!(
            "({} {} {})",
            guard(random, depth - 1),
            ["and", "or"][random.usize(..2)],
            guard(random, depth - 1)
        ),
        3 if depth > 0 => {
            format!("both(not {}, {})", guard(random, depth - 1), guard(random, depth - 1))
        }
        4..7 => format!(
            "{}({}, {})",
            ["no_later", "earlier", "together"][random.usize(..3)],
            term(random, 2),
            term(random, 2)
        ),
        _ => format!("{} = {}", term(random, 2), term(random, 1)),
    }
}

fn rule(random: &mut Rng, depth: u32) -> String {
    match random.u8(..10) {
        0..3 if depth > 0 => format!(
            "if {} then {} else {} end",
            guard(random, 2),
            rule(random, depth - 1),
            rule(random, depth - 1)
        ),
        3..6 if depth > 0 => format!("{}, {}", rule(random, depth - 1), rule(random, depth - 1)),
        6 => format!("issue p({})", term(random, 1)),
        7 if random.u8(..3) == 0 => "fail".into(),
        _ => format!("f({}) := {}", term(random, 1), term(random, 2)),
    }
}

/// Replies to all five queries, in random rounds.
fn history(ema: &Ema, random: &mut Rng) -> Vec<Vec<(Query, Value)>> {
    let ask = |name, tag, args: &[Value]| {
        query(&ema.signature, ema.signature.named(name).unwrap(), tag, args).unwrap()
    };
    let mut rounds = vec![Vec::new(); 4];
    for query in [
        ask("q", None, &[]),
        ask("q", Some("2"), &[]),
        ask("r", None, &[]),
        ask("p", None, &[Value::Int(0)]),
        ask("p", None, &[Value::Int(1)]),
    ] {
        rounds[random.usize(..4)].push((query, Value::Int(random.i64(0..2))));
    }
    rounds
}

struct Seen {
    /// `None` if the history is not final, else whether it succeeds.
    succeeds: Option<bool>,
    updates: BTreeSet<(Location, Value)>,
    caused: Vec<Query>,
}

/// What a rule does under each initial segment of a history, the empty one first. No query that it
/// causes has a reply (Lemmas 3.5, 3.11 and 3.15).
fn under_each_segment(ema: &Ema, rule: &Rule, history: &[Vec<(Query, Value)>]) -> Vec<Seen> {
    let budget = Budget::default();
    let (mut step, mut state) =
        (Step::new(ema, &budget), initial_state(&ema.signature, &budget).unwrap());
    let segment = |round: &Vec<(Query, Value)>| {
        step.history.receive(round.clone());
        let verdict = step.attempt_rule(&mut state, rule).unwrap();
        assert!(step.caused.iter().all(|query| step.history.reply(query.text()).is_none()));
        Seen {
            succeeds: (!matches!(verdict, Verdict::Waiting))
                .then_some(matches!(verdict, Verdict::Updates)),
            updates: step
                .updates
                .iter()
                .map(|update| (update.location.clone(), update.value.clone()))
                .collect(),
            caused: step.caused.clone(),
        }
    };
    [Vec::new()].iter().chain(history).map(segment).collect()
}

fn for_random(text: impl Fn(&mut Rng) -> String, check: impl Fn(&Ema, &Rule, &[Seen], &mut Rng)) {
    let ema = read_ema(MODEL).unwrap();
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let rule = read_rule(&ema.signature, &Text::new(&text(&mut random))).unwrap();
        check(
            &ema,
            &rule,
            &under_each_segment(&ema, &rule, &history(&ema, &mut random)),
            &mut random,
        );
    }
}

/// Lemmas 3.4 and 3.10, and then 3.6 and 3.12.
#[test]
fn a_term_or_guard_has_a_value_just_when_it_causes_no_query_and_then_keeps_it() {
    let text = |random: &mut Rng| {
        if random.bool() {
            format!("x := {}", term(random, 3))
        } else {
            format!("g := {}", guard(random, 3))
        }
    };
    for_random(text, |_, _, seen, _| {
        assert!(seen.iter().all(|seen| seen.succeeds.is_some() == seen.caused.is_empty()));
        assert!(
            seen.windows(2)
                .all(|pair| pair[0].succeeds.is_none() || pair[0].updates == pair[1].updates)
        );
        assert_eq!(seen[4].updates.len(), 1);
    });
}

/// Lemma 3.6 for histories with the same replies in another order.
#[test]
fn the_value_of_a_term_does_not_depend_on_the_order_of_replies() {
    for_random(
        |random| format!("x := {}", term(random, 3)),
        |ema, rule, _, random| {
            let rounds = history(ema, random);
            assert_eq!(
                under_each_segment(ema, rule, &rounds)[4].updates,
                under_each_segment(ema, rule, &[rounds.concat()])[1].updates
            );
        },
    );
}

/// Definition 3.7 word for word, against the engine's times (Remark 3.8).
#[test]
fn no_later_holds_if_the_first_term_has_a_value_wherever_the_second_has() {
    let ema = read_ema(MODEL).unwrap();
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let (s, t, rounds) =
            (guard(&mut random, 1), term(&mut random, 2), history(&ema, &mut random));
        let [s, t, both] = [
            format!("g := {s}"),
            format!("x := {t}"),
            format!("if no_later({s}, {t}) then skip else fail"),
        ]
        .map(|text| {
            under_each_segment(
                &ema,
                &read_rule(&ema.signature, &Text::new(&text)).unwrap(),
                &rounds,
            )
        });
        assert_eq!(
            both[4].succeeds,
            Some(s.iter().zip(&t).all(|(s, t)| s.succeeds.is_some() || t.succeeds.is_none()))
        );
    }
}

/// Lemma 3.16, and Lemma 4.1.
#[test]
fn finality_success_failure_and_updates_persist() {
    for_random(
        |random| rule(random, 3),
        |_, _, seen, _| {
            assert!(
                seen.windows(2)
                    .all(|pair| pair[0].succeeds.is_none_or(|own| pair[1].succeeds == Some(own))
                        && pair[0].updates.is_subset(&pair[1].updates))
            );
            assert!(seen.iter().all(|seen| seen.succeeds.is_some() || !seen.caused.is_empty()));
        },
    );
}
