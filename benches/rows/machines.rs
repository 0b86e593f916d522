//! One description of a Turing machine, written out as an `Ema(...)` file and as C.

/// In a row: any letter, or the letter that is there.
const ANY: char = '*';

#[derive(Clone)]
struct Row {
    state: usize,
    /// A letter for each cell of the windows, tape by tape.
    read: Vec<char>,
    write: Vec<char>,
    moves: Vec<i32>,
    /// `None` halts.
    next: Option<usize>,
}

/// The first row that fits applies, and some row always does. The first letter is the blank.
pub struct Machine {
    letters: Vec<char>,
    states: usize,
    rows: Vec<Row>,
}

fn listed<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Machine {
    /// From the busy beaver notation.
    pub fn from_notation(notation: &str) -> Machine {
        let (states, mut rows) = (notation.split('_').count(), Vec::new());
        for (state, text) in notation.split('_').enumerate() {
            rows.extend(text.as_bytes().chunks(3).zip('0'..).map(|(entry, read)| Row {
                state,
                read: vec![read],
                write: vec![entry[0].into()],
                moves: vec![if entry[1] == b'R' { 1 } else { -1 }],
                next: Some(usize::from(entry[2] - b'A')).filter(|&next| next < states),
            }));
        }
        Machine { letters: ('0'..).take(rows.len() / states).collect(), states, rows }
    }

    /// From lines of state, read, write, moves and next state.
    pub fn from_rows(letters: &str, text: &str) -> Machine {
        let lines: Vec<Vec<&str>> =
            text.trim().lines().map(|line| line.split_whitespace().collect()).collect();
        let mut names: Vec<&str> = lines.iter().map(|words| words[0]).collect();
        names.dedup();
        let state = |name| names.iter().position(|&known| known == name);
        let rows = lines.iter().map(|words| Row {
            state: state(words[0]).expect("it was just listed"),
            read: words[1].chars().collect(),
            write: words[2].chars().collect(),
            moves: words[3].split(',').map(|by| by.parse().expect("a move")).collect(),
            next: state(words[4]),
        });
        Machine { letters: letters.chars().collect(), states: names.len(), rows: rows.collect() }
    }

    /// The machine that also counts its steps modulo `copies`, and so uses that many more states.
    pub fn counting(&self, copies: usize) -> Machine {
        let copy = |count: usize| {
            self.rows.iter().map(move |row| Row {
                state: count * self.states + row.state,
                next: row.next.map(|next| (count + 1) % copies * self.states + next),
                ..row.clone()
            })
        };
        let rows = (0..copies).flat_map(copy).collect();
        Machine { letters: self.letters.clone(), states: copies * self.states, rows }
    }

    fn tapes(&self) -> usize {
        self.rows[0].moves.len()
    }

    /// The tape of a place in a row, and its distance from the head.
    fn cell(&self, place: usize) -> (usize, i32) {
        let width = self.rows[0].read.len() / self.tapes();
        (place / width, (place % width) as i32 - width as i32 / 2)
    }

    fn by_state(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| a.state == b.state)
    }

    pub fn ema(&self) -> String {
        let shifted = |tape: usize, by: i32| match by {
            0 => format!("pos{tape}"),
            _ => format!("pos{tape} {} {}", if by > 0 { '+' } else { '-' }, by.abs()),
        };
        let each = |letters: &[char], sign: &str| {
            let given = letters.iter().enumerate().filter(|given| *given.1 != ANY);
            let written = given.map(|(place, letter)| {
                let (tape, by) = self.cell(place);
                format!("c{tape}({}) {sign} '{letter}'", shifted(tape, by))
            });
            written.collect::<Vec<_>>()
        };
        let branch = |row: &Row| {
            let guard = each(&row.read, "=").join(" and ");
            let moves = row.moves.iter().enumerate().filter(|moved| *moved.1 != 0);
            let mut updates = each(&row.write, ":=");
            updates.extend(moves.map(|(tape, &by)| format!("pos{tape} := {}", shifted(tape, by))));
            updates.push(row.next.map_or("accept".into(), |next| format!("q := s{next}")));
            format!(
                "{} then {}",
                if guard.is_empty() { "true" } else { &guard },
                updates.join(", ")
            )
        };
        let rules = self.by_state().map(|rows| {
            format!(
                "\"if q = s{} then if {}\"",
                rows[0].state,
                listed(rows.iter().map(branch), " elif ")
            )
        });
        let tapes =
            |declare: &dyn Fn(usize) -> String| listed((0..self.tapes()).map(declare), ", ");
        format!(
            r#"Ema(sorts: {{ {}, "Q": Enum([{}]), "Letter": Enum([{}]) }},
                dynamic_input: {{ {} }}, dynamic: {{ "q": "Q = s0", {} }}, functional: Rules([{}]))"#,
            tapes(&|tape| format!(r#""Cell{tape}": Int"#)),
            listed((0..self.states).map(|state| format!("\"s{state}\"")), ", "),
            listed(self.letters.iter().map(|letter| format!("\"{letter}\"")), ", "),
            tapes(&|tape| format!(r#""c{tape}": "Cell{tape} -> Letter = '{}'""#, self.letters[0])),
            tapes(&|tape| format!(r#""pos{tape}": "Cell{tape} = 0""#)),
            listed(rules, ",\n"),
        )
    }

    /// The states of `goto.c`, for a machine from the busy beaver notation.
    pub fn goto_code(&self) -> String {
        let state = |rows: &[Row]| {
            let branches = rows.iter().enumerate().map(|(read, row)| {
                let test = if read + 1 < rows.len() {
                    format!("if (*head == {read})")
                } else {
                    String::new()
                };
                let write = if row.write == row.read {
                    String::new()
                } else {
                    format!("*head = {};", row.write[0])
                };
                let next = row.next.map_or("done".into(), |next| format!("s{next}"));
                format!(
                    "{test} {{ {write} {}; goto {next}; }}",
                    if row.moves[0] > 0 { "RIGHT" } else { "LEFT" }
                )
            });
            format!("s{}: STEP; {}", rows[0].state, listed(branches, " "))
        };
        listed(self.by_state().map(state), "\n")
    }

    /// The table of `table.c`. Only the cells that some row reads or writes take part.
    pub fn table_code(&self) -> String {
        let used = |&place: &usize| {
            self.rows.iter().any(|row| row.read[place] != ANY || row.write[place] != ANY)
        };
        let places: Vec<usize> = (0..self.rows[0].read.len()).filter(used).collect();
        let base = self.letters.len();
        let windows = base.pow(places.len() as u32);
        let entry = |rows: &[Row], window: usize| {
            let digit = |at: usize| window / base.pow((places.len() - 1 - at) as u32) % base;
            let fits = |row: &&Row| {
                let mut cells = places.iter().enumerate();
                cells.all(|(at, &place)| [ANY, self.letters[digit(at)]].contains(&row.read[place]))
            };
            let row = rows.iter().find(fits).expect("some row fits");
            let write = places.iter().enumerate().map(|(at, &place)| {
                self.letters
                    .iter()
                    .position(|&letter| letter == row.write[place])
                    .unwrap_or(digit(at))
            });
            let next = row.next.map_or(-1, |next| (next * windows) as i64);
            format!("{{{next}, {{{}}}, {{{}}}}}", listed(write, ","), listed(&row.moves, ","))
        };
        let entries =
            self.by_state().flat_map(|rows| (0..windows).map(move |window| entry(rows, window)));
        let cells = places.iter().enumerate().map(|(at, &place)| {
            let (tape, by) = self.cell(place);
            format!("DO({at}, {tape}, {by})")
        });
        format!(
            "#define LETTERS {base}\n#define TAPES {}\n#define CELLS {}\n#define EACH_TAPE(DO) {}\n\
             #define EACH_CELL(DO) {}\n#define ENTRIES {}\n",
            self.tapes(),
            places.len(),
            listed((0..self.tapes()).map(|tape| format!("DO({tape})")), " "),
            listed(cells, " "),
            listed(entries, ", "),
        )
    }
}
