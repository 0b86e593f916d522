//! What only the library offers.

use std::ops::ControlFlow;

use multialgebra::{
    Environment, EquivOptions, Error, Example, Model, Outcome, Query, RecoveryError, Round,
    RunOptions, Sameness, State, Update,
};

/// Answers each query with the next of its numbers.
struct Numbers(Vec<u32>);

impl Environment for Numbers {
    fn round(&mut self, pending: &[Query]) -> Result<Option<Round>, Error> {
        let reply = |number: u32| (pending[0].text().to_owned(), number.to_string());
        Ok(self.0.pop().map(|number| [reply(number)].into_iter().collect()))
    }
}

#[test]
fn a_rust_environment_answers_the_queries() -> Result<(), Error> {
    let model = Model::parse(Example::named("euclid-interactive")?.text)?;
    let run = |numbers| {
        model.interact(&RunOptions::default(), &mut Numbers(numbers), |_| ControlFlow::Continue(()))
    };
    assert_eq!(run(vec![462, 1071])?.snapshot().get("d"), Some("21"));
    assert_eq!(run(vec![462])?.outcome, Outcome::Waiting);
    Ok(())
}

/// A model with one symbol `x`, and its states from 0 to 8.
fn counter(rule: &str) -> (Model, Vec<State>) {
    let text = format!(r#"Ema(dynamic: {{"x": "Nat = 0"}}, functional: Rules(["{rule}"]))"#);
    let model = Model::parse(&text).unwrap();
    let start = model.initial_state().unwrap();
    (model, (0..9i64).map(|x| start.with([Update::new("x", x)]).unwrap()).collect())
}

fn x(state: &State) -> i64 {
    state.get("x").to_i64().unwrap()
}

#[test]
fn a_choice_is_recovered_from_its_update_families() {
    let (model, samples) = counter("choose among x := 0 | x := x + 1");
    let step = |now: &State| vec![vec![Update::new("x", 0i64)], vec![Update::new("x", x(now) + 1)]];
    let recovered = model.recover_choice(&["0", "x + 1"], samples, step).unwrap().model;
    let found = recovered.equiv(&model, &EquivOptions::default()).unwrap();
    // The samples had no undefined `x`, so only there may the two differ.
    let differs_where_undefined = found.to_json().contains(r#""witness":{"x":null}"#);
    assert!(found.verdict == Sameness::Equivalent || differs_where_undefined, "{found}");
}

#[test]
fn recovery_says_what_is_wrong_with_a_witness() {
    let (model, samples) = counter("skip");
    let reset = |now: &State| if x(now) > 4 { vec![Update::new("x", 0i64)] } else { vec![] };
    let Err(RecoveryError::WitnessTooSmall(states)) = model.recover(&["0"], samples.clone(), reset)
    else {
        panic!("the witness does not hold `x > 4`");
    };
    assert_ne!(x(&states[0]) > 4, x(&states[1]) > 4);
    let double = |now: &State| vec![Update::new("x", 2 * x(now))];
    assert!(matches!(model.recover(&["x"], samples, double), Err(RecoveryError::Unreached(..))));
}

#[test]
fn models_and_results_cross_threads() {
    let model = Model::parse("1RB1LB_1LA1RZ").unwrap();
    let run = std::thread::spawn(move || model.run(&RunOptions::default())).join().unwrap();
    assert_eq!(run.unwrap().steps, 6u8.into());
}
