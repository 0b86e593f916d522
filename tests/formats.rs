//! Other tools' files through the program. The expected values are worked out from each format's rules.

mod common;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use common::{Call, piped, repository};

/// A sample, the options, and what the run gives: `outcome steps control tape...`, as far as it is said.
const CASES: &[(&str, &str, &str)] = &[
    ("bb/undefined.txt", "", "accepted 6 Z 1111"),
    ("bb/spaced.txt", "", "accepted 6 H 1111"),
    ("bb/one-column.txt", "", "accepted 3 Z 1"),
    ("bb/eight-rows.txt", "", "accepted 2 Z 11"),
    ("bb/eight-rows.txt", "--input=10h01", "accepted 1 Z 1011"),
    ("morphett/priority.txt", "", "accepted 5 HALTED 1234"),
    ("morphett/priority.txt", "--input=a", "accepted 3 HALTED 12"),
    ("morphett/no-rule.txt", "--input=aab", "rejected 3 halt xxb"),
    ("morphett/no-rule.txt", "--input=a", "rejected 2 halt-reject-empty x"),
    ("morphett/repeat.txt", "--input=a", "accepted 1 halt y"),
    ("morphett/repeat.txt", "--input=a --start-state=q1", "accepted 1 halt z"),
    ("morphett/head.txt", "", "accepted 2 halt-accept a_YX"),
    ("ugarte/two-tapes.txt", "--input=a*a", "accepted 4 done a*a a<a"),
    ("ugarte/runs-on.txt", "--input=11", "accepted 2 even 11"),
    ("ugarte/runs-on.txt", "--input=111", "rejected 3 odd 111"),
    ("tmio/downloaded.yaml", "", "accepted 5 done 1001"),
    ("tmio/quoted.yaml", "", "rejected 1 rejected 1"),
    ("tmio/keys.yaml", "--input=1an,=#", "accepted 7 accept xy..=#"),
    ("tmio/keys.yaml", "--input=1z", "rejected 1 go xz"),
    ("tmio/lax.yaml", "", "accepted 3 end #'"),
    ("tmio/aliases.yaml", "", "accepted 4 c 1123"),
    ("jflap/old.jff", "--input=aa", "accepted 3 q7 x"),
    ("jflap/old.jff", "--input=ab", "rejected 1 q3 b"),
    ("jflap/shortcuts.jff", "--input=azcbd", "accepted 7 done azCb#"),
    ("jflap/variables.jff", "--input=xabb", "accepted 5 done v□bba"),
    ("jflap/variables.jff", "--input=xc", "rejected 1 take vc"),
    ("jflap/blocks.jff", "--input=ab#ba", "accepted 6 done AB+BA"),
    ("jflap/blocks.jff", "--input=ac", "rejected 1 first.run.as Ac"),
    ("jflap/two-tapes.jff", "--input=aa!", "accepted 3 done aa! xxy"),
    ("jflap/two-tapes.jff", "--input=aac", "rejected 2 copy aac xx"),
    ("jflap/guess.jff", "--input=abab", "accepted 2 done abab"),
    ("jflap/guess.jff", "--input=bbab", "accepted 4 done bbab"),
    ("jflap/guess.jff", "--input=ba", "rejected"),
    ("jflap/labels.jff", "--input=0,1", "accepted 1 number"),
    ("jflap/labels.jff", "--input=0", "rejected 0 start"),
    ("jflap/labels.jff", "--input=xpy", "rejected"),
    ("jflap/labels.jff", "--input=q42$", "accepted 4 number"),
    ("jflap/empty-moves.jff", "--input=a", "accepted 2 q3"),
    ("jflap/empty-moves.jff", "--input=b", "rejected"),
    ("jflap/empty-moves.jff", "--input=aa", "rejected"),
    ("jflap/pushdown.jff", "--input=aab", "accepted"),
    ("jflap/pushdown.jff", "--input=abc", "rejected"),
    ("jflap/pushdown.jff", "--input=ab --accept-by=empty", "rejected"),
    ("jflap/pushdown.jff", "--input=abc --accept-by=empty", "accepted"),
    ("jflap/pushdown.jff", "--input=abc --accept-by=both", "rejected"),
    ("jflap/pushdown.jff", "--input=abd --accept-by=both", "accepted"),
    ("jflap/growing.jff", "--input=aaa", "accepted"),
    ("jflap/growing.jff", "--input=ab", "rejected"),
    ("jflap/grammar.jff", "--input=aabb", "accepted"),
    ("jflap/grammar.jff", "--input=a|b", "accepted"),
    ("jflap/grammar.jff", "--input=ba", "rejected"),
    ("encodings/utf16.txt", "--input=aa", "accepted 3 halt éé"),
    ("encodings/windows-1252.txt", "--input=aa", "accepted 3 halt éé"),
    ("encodings/windows-1252.txt", "--input=aa --encoding=windows-1251", "accepted 3 halt йй"),
    ("encodings/pasted.txt", "--input=aa", "accepted 3 halt éé"),
    ("encodings/declared.jff", "--input=a", "accepted 1 q1 ł"),
    ("../../models/busy-beaver-4.bb", "", "accepted 107 Z 10111111111111"),
    ("../../models/unary-addition.morphett", "", "accepted 8 halt 11111"),
    ("../../models/twos-complement.yaml", "", "accepted 12 done 01100"),
    ("../../models/reverse.ugarte", "--input=aab", "accepted 8 done aab baa"),
    ("../../models/even-palindromes.jff", "--input=abba", "accepted"),
    ("../../models/even-palindromes.jff", "--input=abab", "rejected"),
];

fn sample(name: &str) -> PathBuf {
    repository("tests/samples").join(name)
}

fn ema(command: &str, file: &Path, options: &str) -> Call {
    piped(
        "",
        [command.as_ref(), file.as_os_str()]
            .into_iter()
            .chain(options.split_whitespace().map(OsStr::new)),
    )
}

/// The outcome, the steps, the state and each tape.
fn run(file: &Path, options: &str) -> Vec<String> {
    let result = ema("run", file, &format!("{options} --json")).result();
    let tapes = result["tapes"].as_array().into_iter().flatten().map(|tape| &tape["text"]);
    let fields =
        ["outcome", "steps", "control"].into_iter().map(|field| &result[field]).chain(tapes);
    fields.map(|field| field.as_str().unwrap_or("").to_owned()).collect()
}

fn expect(file: &Path, options: &str, expected: &str) {
    let expected: Vec<&str> = expected.split(' ').collect();
    assert_eq!(run(file, options)[..expected.len()], expected, "{} {options}", file.display());
}

/// The first case of each sample.
fn first_cases() -> impl Iterator<Item = &'static (&'static str, &'static str, &'static str)> {
    CASES.chunk_by(|a, b| a.0 == b.0).map(|cases| &cases[0])
}

#[test]
fn each_quirk_gives_its_tools_result() {
    CASES.iter().for_each(|(name, options, expected)| expect(&sample(name), options, expected));
}

#[test]
fn each_sample_makes_the_round_trip() {
    for (name, ..) in first_cases() {
        let call = ema("roundtrip", &sample(name), "");
        assert_eq!(call.code, 0, "{name}: {call:?}");
    }
}

#[test]
fn resaved_copies_under_a_misleading_name_give_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("machine.ram");
    for (name, options, expected) in first_cases().filter(|case| !case.0.starts_with("encodings")) {
        let text = std::fs::read_to_string(sample(name)).unwrap();
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        for bytes in [
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.replace('\n', "\r").replace(' ', "\u{A0}").into_bytes(),
            format!("\n\n{}", text.replace('\n', "  \n\n")).into_bytes(),
        ] {
            std::fs::write(&copy, bytes).unwrap();
            expect(&copy, options, expected);
        }
    }
}

#[test]
fn a_list_runs_each_machine() {
    let lines = ema("run", &sample("bb/list.txt"), "--json").exits(0).lines();
    assert_eq!([&lines[0]["steps"], &lines[1]["steps"]], ["6", "3"]);
}

#[test]
fn a_busy_beaver_comes_back_unchanged_through_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let (mut from, file) = (sample("../../models/busy-beaver-4.bb"), folder.path().join("machine"));
    for format in ["morphett", "jflap", "ugarte", "tmio", "bb"] {
        let text = ema("convert", &from, &format!("--to {format}")).exits(0).out;
        std::fs::write(&file, text).unwrap();
        expect(&file, "", "accepted 107");
        from = file.clone();
    }
    assert_eq!(std::fs::read_to_string(file).unwrap(), "1RB1LB_1LA0LC_1RZ1LD_1RD0RA\n");
}

#[test]
fn jflap_files_that_we_write_give_the_same_verdicts() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("written.jff");
    for (name, options, expected) in CASES.iter().filter(|case| case.0.starts_with("jflap")) {
        let text = ema("convert", &sample(name), &format!("{options} --to jflap")).exits(0).out;
        std::fs::write(&file, text).unwrap();
        // What we write accepts by final state.
        let [input, verdict] = [options, expected].map(|text| text.split(' ').next().unwrap());
        expect(&file, input, verdict);
    }
}

#[test]
fn what_cannot_be_done_is_an_error_that_says_why() {
    for (command, name, options, says) in [
        ("convert", "ugarte/two-tapes.txt", "--to morphett", "2 tapes"),
        ("convert", "jflap/guess.jff", "--to ugarte", "nondeterminism"),
        ("convert", "jflap/pushdown.jff", "--to tmio", "holds Turing machines"),
        ("run", "bb/undefined.txt", "--input=012", "cannot hold `2`"),
        ("run", "tmio/keys.yaml", "--start-state=Go", "did you mean `go`"),
        ("run", "morphett/head.txt", "--input=a --input=b", "one tape"),
        ("run", "ugarte/runs-on.txt", "--format=morphett", "runs-on.txt:1:"),
    ] {
        ema(command, &sample(name), options).exits(2).says(says);
    }
}

#[test]
fn a_guess_comes_with_a_warning() {
    let warnings = |name| ema("run", &sample(name), "--input=a").err;
    assert!(warnings("encodings/windows-1252.txt").contains("--encoding"));
    assert!(warnings("morphett/repeat.txt").contains("--start-state"));
    assert_eq!(warnings("encodings/utf16.txt"), "");
}
