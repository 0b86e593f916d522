//! Other people's machine files, which are no part of the repository:
//! `EMA_CORPUS=FOLDER cargo test --test corpus -- --ignored`.
//!
//! The folder holds `expected.jsonl` (a `file`, its `args`, and the fields to `expect`) and
//! `busy-beavers.tsv` (machine, steps, cells that are not blank).

mod common;

use std::path::PathBuf;

use common::{Call, piped};
use serde_json::Value;

fn corpus(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("EMA_CORPUS").expect("EMA_CORPUS names the folder")).join(file)
}

fn cases() -> Vec<Value> {
    let text = std::fs::read_to_string(corpus("expected.jsonl")).unwrap();
    let cases: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();
    assert!(!cases.is_empty());
    cases
}

fn call(command: &str, case: &Value) -> Call {
    let file = corpus(case["file"].as_str().unwrap());
    let options = case["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    piped("", [command, file.to_str().unwrap(), "--json"].into_iter().chain(options))
}

#[test]
#[ignore = "needs a corpus"]
fn each_file_gives_its_own_tools_result() {
    for case in cases() {
        let result = call("run", &case).result();
        for (field, expected) in case["expect"].as_object().unwrap() {
            let tapes = result["tapes"].as_array().into_iter().flatten();
            let found = match field.as_str() {
                "tapes" => tapes.map(|tape| tape["text"].clone()).collect(),
                "nonblank" => result["tapes"][0]["nonblank"].clone(),
                _ => result[field].clone(),
            };
            assert_eq!(&found, expected, "{field} of {case}");
        }
    }
}

#[test]
#[ignore = "needs a corpus"]
fn each_member_of_a_family_makes_the_round_trip() {
    let mut cases = cases();
    cases.dedup_by_key(|case| case["file"].clone());
    for case in cases {
        let trip = call("roundtrip", &case).result();
        // A Markov algorithm is in no class.
        let is_markov = case["file"].as_str().unwrap().starts_with("markov/");
        assert_eq!(trip["identical"], !is_markov, "{case}\n{trip}");
    }
}

#[test]
#[ignore = "needs a corpus"]
fn each_busy_beaver_gives_its_exact_counts() {
    let table = corpus("busy-beavers.tsv");
    let text = std::fs::read_to_string(&table).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    let call = piped("", ["run", table.to_str().unwrap(), "--json", "--engine", "accelerated"]);
    let results = call.exits(0).lines();
    assert_eq!(results.len(), rows.len());
    for (row, result) in rows.iter().zip(&results) {
        let found = [&result["machine"], &result["steps"], &result["tapes"][0]["nonblank"]];
        assert_eq!(found.map(|field| field.as_str().unwrap()), row[..], "{result}");
    }
}
