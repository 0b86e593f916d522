//! RON text, laid out as a person would.

/// A RON string literal. Line breaks stay as they are only if `multiline`.
pub fn quote_lines(text: &str, multiline: bool) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' if multiline => quoted.push(c),
            // The decoder would turn an unusual blank into a plain one.
            _ if c.is_control() || c.is_whitespace() && c != ' ' || c == '\u{feff}' => {
                quoted.extend(c.escape_default())
            }
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

pub fn quote(text: &str) -> String {
    quote_lines(text, false)
}

/// A list of strings on one line.
pub fn quote_list<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    format!(
        "[{}]",
        items.into_iter().map(|item| quote(item.as_ref())).collect::<Vec<_>>().join(", ")
    )
}

/// Writes a struct a field a line, as a person would.
pub struct Writer(String);

impl Writer {
    pub fn new(struct_name: &str, name: &str) -> Writer {
        let mut writer = Writer(format!("{struct_name}(\n"));
        if !name.is_empty() {
            writer.field("name", &quote(name));
        }
        writer
    }

    pub fn field(&mut self, name: &str, value: &str) {
        self.0 += &format!("    {name}: {value},\n");
    }

    /// A field with a list or a map, which is left out if it has no items.
    pub fn items(&mut self, name: &str, open: &str, items: &[String], close: &str) {
        if !items.is_empty() {
            self.field(name, &block(open, items, close, 1));
        }
    }

    pub fn finish(self) -> String {
        self.0 + ")\n"
    }
}

/// Items between brackets, one a line, for a place that is `level` indents deep.
pub fn block(open: &str, items: &[String], close: &str, level: usize) -> String {
    let indent = "    ".repeat(level);
    match items {
        [] => format!("{open}{close}"),
        [only] if only.len() < 60 && !only.contains('\n') && open == "{" => {
            format!("{open} {only} {close}")
        }
        _ => {
            items
                .iter()
                .fold(format!("{open}\n"), |text, item| text + &indent + "    " + item + ",\n")
                + &indent
                + close
        }
    }
}
