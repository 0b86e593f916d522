//! Runs the program as a user would.
#![allow(dead_code, reason = "each test program uses its own part")]

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde_json::Value;

/// A file of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder, sorted.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// What a call of the program gave.
#[derive(Debug)]
pub struct Call {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// Calls the program in the repository's root, with `stdin` on standard input.
pub fn piped(stdin: &str, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Call {
    let mut program = assert_cmd::Command::new(env!("CARGO_BIN_EXE_ema"));
    let done = program.current_dir(repository("")).args(arguments).write_stdin(stdin).output();
    let done = done.unwrap();
    let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Call { code: done.status.code().unwrap_or_else(|| panic!("it crashed: {err}")), out, err }
}

/// The same for a command line, in which single quotes keep a word together.
pub fn ema_on(stdin: &str, line: &str) -> Call {
    let words = line.split('\'').enumerate().flat_map(|(at, part)| match at % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    piped(stdin, words)
}

pub fn ema(line: &str) -> Call {
    ema_on("", line)
}

impl Call {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Call {
        assert_eq!(self.code, code, "\n{}{}", self.out, self.err);
        self
    }

    /// Asserts that the output or the messages hold this text.
    #[track_caller]
    pub fn says(self, text: &str) -> Call {
        let said = self.out.contains(text) || self.err.contains(text);
        assert!(said, "no `{text}` in:\n{}{}", self.out, self.err);
        self
    }

    /// Each line of `--json` output.
    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    /// The last of them, which is the result.
    #[track_caller]
    pub fn result(&self) -> Value {
        self.lines().pop().expect(&self.err)
    }
}

/// A folder for a test's files, which goes when this does.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}
