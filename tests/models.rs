//! The models that ship, against the results of the papers that they come from.

mod common;

use common::{Scratch, ema, ema_on, files_in, piped, repository};
use multialgebra::{Engine, LoadOptions, Model, Outcome, RunOptions};
use serde_json::json;

fn load(name: &str) -> Model {
    Model::load(repository("models").join(name), &LoadOptions::default()).unwrap()
}

#[test]
fn every_model_passes_its_cases_on_every_engine_that_fits() {
    for file in files_in(&repository("models")) {
        let model = load(file.to_str().unwrap());
        for engine in [Engine::Auto, Engine::Reference, Engine::Compiled, Engine::Accelerated] {
            let mut options = RunOptions::default();
            (options.engine, options.limits.max_steps) = (engine, Some(1u8.into()));
            if model.run(&options).is_err_and(|error| error.message().contains("does not fit")) {
                continue;
            }
            piped("", ["test", file.to_str().unwrap(), "--engine", &engine.to_string()]).exits(0);
        }
    }
}

#[test]
fn every_model_in_a_class_makes_the_round_trip() {
    let files = files_in(&repository("models"));
    let models = files.iter().map(|file| load(file.to_str().unwrap()));
    let members: Vec<Model> = models.filter(|model| model.class().is_some()).collect();
    assert!(members.len() > 20);
    for model in members {
        let trip = model.round_trip(&Default::default()).unwrap();
        assert_eq!(trip.identical, Some(true), "{model}{trip}");
    }
}

#[test]
fn the_examples_give_their_known_results() {
    let euclid = "--set a=1071 --set b=462";
    for (name, options, class, outcome, steps, field, value) in [
        ("increment", "--input 1011", "window-tm", "accepted", "8", "/tapes/0/text", "1100"),
        ("increment", "--input 1011", "window-tm", "accepted", "8", "/tapes/0/head", "1"),
        ("gnome-sort", "--input bbaba", "window-tm", "accepted", "14", "/tapes/0/text", "aabbb"),
        ("gnome-sort", "--input bbaba", "window-tm", "accepted", "14", "/tapes/0/head", "4"),
        ("euclid", euclid, "", "idle", "4", "/state/d", "21"),
        ("euclid-presented", euclid, "", "idle", "4", "/state/d", "21"),
        ("max-interval-sum", "", "", "accepted", "8", "/state/S", "5"),
        ("bisection", "", "", "accepted", "13", "/state/result", "181/128"),
        ("sieve", "", "", "accepted", "2575", "/state/primes", "168"),
        ("collatz", "", "", "accepted", "60430", "/state/best", "871"),
        ("collatz", "", "", "accepted", "60430", "/state/longest", "178"),
        ("reverse-list", "", "tram", "accepted", "3", "/state/c/7", "9"),
        ("reverse-list", "--set 'c={1: 2, 2: 4}'", "tram", "stuck", "0", "/state/c/2", "4"),
    ] {
        let result = ema(&format!("run models/{name}.ron {options} --json")).result();
        let found = ["/outcome", "/steps", field].map(|field| result.pointer(field).unwrap());
        assert_eq!(found, [outcome, steps, value], "{name}");
        let checked = ema(&format!("check models/{name}.ron --json")).exits(0).result();
        assert_eq!(checked["class"].as_str().unwrap_or(""), class);
        assert_eq!(checked["why_not"].is_string(), class.is_empty());
    }
}

#[test]
fn nested_substitutions_yield_what_their_cases_say() {
    let one_step = |from: &str, to: &str| {
        let file = "models/nested-substitution.ron";
        let found = ema(&format!("derive {file} --from {from} --word {to} --shortest --json"));
        found.result()["derivation"] == json!([from, to])
    };
    assert!(one_step("aa", "da") && one_step("aa", "ad") && one_step("ab", "c"));
    assert!(!one_step("ab", "db") && !one_step("aa", "dd"));
}

#[test]
fn two_phase_commit_has_the_published_numbers_of_states() {
    let text = std::fs::read_to_string(repository("models/two-phase-commit.ron")).unwrap();
    for (managers, states) in [(3, "288"), (4, "1568"), (5, "8832"), (6, "50816")] {
        let model = text.replace("Range(1, 3)", &format!("Range(1, {managers})"));
        let result = ema_on(&model, "explore - --json").exits(0).result();
        assert_eq!([&result["outcome"], &result["states"]], ["complete", states]);
    }
}

#[test]
fn a_broken_commit_has_a_counterexample_of_five_steps_that_replays() {
    let text = std::fs::read_to_string(repository("models/two-phase-commit.ron")).unwrap();
    let (broken, scratch) = (text.replace("all m", "some m"), Scratch::new());
    let record = scratch.path("bug.jsonl");
    let found = ema_on(&broken, &format!("explore - --json --record {record}")).exits(1).result();
    assert_eq!(found["trace"].as_array().unwrap().len(), 6);
    let run = ema_on(&broken, &format!("run - --json --env {record}")).exits(1).result();
    assert_eq!([&run["outcome"], &run["steps"]], ["violated", "5"]);
    assert_eq!(run["state"], found["trace"][5]);
}

#[test]
fn the_broker_is_right_for_every_order_of_its_replies() {
    let (queries, scratch) = (["offer(0)", "offer(1)", "timeout"], Scratch::new());
    // Each query's round. Equal rounds are replies that arrive together.
    for times in (0..27).map(|n| [n % 3, n / 3 % 3, n / 9]) {
        let round = |time| (0..3).filter(move |&at| times[at] == time);
        let rounds = (0..3)
            .filter(|&time| round(time).count() > 0)
            .map(|time| round(time).map(|at| (queries[at], "true")).collect::<serde_json::Value>());
        let env = scratch.write("env", rounds.collect::<serde_json::Value>().to_string());
        let result = ema(&format!("run models/broker.ron --env {env} --json")).result();
        let first = (0..3).min_by_key(|&at| times[at]).unwrap();
        assert_eq!(result["state"]["sale"], ["to0", "to1", "cancelled"][first], "{times:?}");
    }
    let env = scratch.write("env", "[]");
    let result = ema(&format!("run models/broker.ron --env {env} --json")).exits(3).result();
    assert_eq!(result["pending"].as_array().unwrap().len(), 3);
}

#[test]
fn producer_and_consumer_in_lock_step_give_reisigs_sequence() {
    let (mut options, mut held) = (RunOptions::default(), Vec::new());
    options.limits.max_steps = Some(5u8.into());
    let run = load("producer-consumer.ron").trace(&options, |step| {
        held.push(["x", "buffer", "y"].map(|place| step.snapshot().get(place).is_some()));
        std::ops::ControlFlow::Continue(())
    });
    assert_eq!(run.unwrap().outcome, Outcome::Limit);
    let (first, middle, ends) = ([true, false, false], [false, true, false], [true, false, true]);
    assert_eq!(held, [first, middle, ends, middle, ends]);
}

#[test]
fn as_agents_their_moves_are_ordered_only_by_what_they_share() {
    for seed in [None, Some(1), Some(2)] {
        let mut options = RunOptions::default();
        (options.seed, options.limits.max_steps) = (seed, Some(20u8.into()));
        let order = load("producer-consumer-agents.ron").run(&options).unwrap().order.unwrap();
        let [produce, consume, send] = [("prod", 2), ("cons", 1), ("send", 2)]
            .map(|(agent, number)| order.find(agent, number).unwrap());
        let unordered = |a, b| !order.precedes(a, b) && !order.precedes(b, a);
        assert!(unordered(produce, consume) && unordered(consume, send));
        assert!(order.precedes(produce, send));
    }
}

#[test]
fn the_five_state_champion_halts_after_its_known_steps() {
    let engines = ["auto", "accelerated", "compiled"];
    for engine in &engines[..2 + usize::from(cfg!(feature = "compiled"))] {
        let line = format!("run 1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA --engine {engine} --json");
        let result = ema(&line).exits(0).result();
        assert_eq!([&result["steps"], &result["tapes"][0]["nonblank"]], ["47176870", "4098"]);
    }
}
