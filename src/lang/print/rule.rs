//! Rules, on one line where they fit and indented where they do not.

use super::term::Printer;
use crate::algebra::{Binder, Clause, Condition, Rule, RuleKind, SymbolId, Term, Value, deep};
use crate::lang::token::single_quoted;

/// The longest line that is worth keeping whole.
const WIDTH: usize = 88;
/// Deeper rules are indented no further, so that the text stays in proportion to the rule.
const MAX_INDENT: usize = 16;

/// Lines, each with its depth.
type Lines = Vec<(usize, String)>;

impl Printer<'_> {
    /// A rule, with line breaks where it is long. The `end`s at its very end are left out.
    pub fn rule(&mut self, rule: &Rule) -> String {
        let lines = self.lines(rule, true);
        lines
            .iter()
            .map(|(depth, line)| "    ".repeat(MAX_INDENT.min(*depth)) + line)
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// A rule on one line, however long.
    pub fn rule_inline(&mut self, rule: &Rule) -> String {
        self.lines(rule, true).into_iter().map(|line| line.1).collect::<Vec<_>>().join(" ")
    }

    /// A clause as one rule: the guards that lead to it, and what it does.
    pub fn clause(&mut self, clause: &Clause) -> String {
        self.scoped(|printer| {
            let heads: Vec<String> =
                clause.conditions.iter().map(|condition| printer.condition(condition)).collect();
            let actions = printer.rule_inline(&Rule::par(clause.actions.iter().cloned()));
            heads.into_iter().chain([actions]).collect::<Vec<_>>().join(" ")
        })
    }

    fn condition(&mut self, condition: &Condition) -> String {
        match condition {
            Condition::Holds(guard) => format!("if {} then", self.term(guard)),
            Condition::Otherwise(guard) => format!("if {} then ... else", self.term(guard)),
            Condition::Binds { keyword, binders, guard } => self.head(keyword, binders, guard),
        }
    }

    fn head(&mut self, keyword: &str, binders: &[Binder], guard: &Term) -> String {
        let binders =
            binders.iter().map(|binder| self.binder(binder)).collect::<Vec<_>>().join(", ");
        let with = if *guard == Term::truth(true) {
            String::new()
        } else {
            format!(" with {}", self.term(guard))
        };
        format!("{keyword} {binders}{with} do")
    }

    /// `last` says that nothing follows, so that no `end` is needed.
    fn lines(&mut self, rule: &Rule, last: bool) -> Lines {
        deep(|| self.scoped(|printer| printer.lines_in_scope(rule, last)))
    }

    fn lines_in_scope(&mut self, rule: &Rule, last: bool) -> Lines {
        let signature = self.signature;
        let line = |text: String| vec![(0, text)];
        let sections: Vec<(String, &Rule)> = match rule.kind() {
            RuleKind::Update { symbol: SymbolId::STATUS, value, .. }
                if matches!(value.value(), Some(Value::Element(1..))) =>
            {
                return line(
                    if value.value() == Some(&Value::ACC) { "accept" } else { "reject" }.into(),
                );
            }
            RuleKind::Update { symbol, args, value } => {
                let location =
                    self.application(signature.name(*symbol), args, &signature[*symbol].args);
                return line(format!(
                    "{location} := {}",
                    self.term_of(value, signature[*symbol].result)
                ));
            }
            RuleKind::Fail(reason) => {
                return line(
                    reason
                        .iter()
                        .fold("fail".into(), |text, reason| text + " " + &single_quoted(reason)),
                );
            }
            RuleKind::Issue(query) => return line(format!("issue {}", self.term(query))),
            RuleKind::Call { rule, args } => {
                let Some(named) = self.named.get(*rule) else { return line("...".into()) };
                let sorts: Vec<_> =
                    named.parameters.iter().map(|parameter| parameter.sort).collect();
                return line(self.application(&named.name, args, &sorts));
            }
            RuleKind::Switch(switch) => return self.lines(&switch.plain, last),
            RuleKind::Par(parts) => return self.together(parts, last),
            RuleKind::If { branches, otherwise } => {
                let keywords = std::iter::once("if").chain(std::iter::repeat("elif"));
                let heads = keywords.zip(branches).map(|(keyword, (guard, body))| {
                    (format!("{keyword} {} then", self.term(guard)), body)
                });
                heads.chain((!otherwise.is_skip()).then(|| ("else".into(), otherwise))).collect()
            }
            RuleKind::Let { var, value, body } => {
                let mut shows = value.asks();
                body.walk(&mut |part| {
                    shows |= matches!(part.kind(), RuleKind::Seq(_) | RuleKind::Iterate(_))
                });
                let value = self.term(value);
                vec![(
                    format!(
                        "let {}{} = {value} in",
                        if shows { "val " } else { "" },
                        self.bind(var)
                    ),
                    body,
                )]
            }
            RuleKind::ChooseAmong(options) if options.is_empty() => return line("fail".into()),
            RuleKind::Seq(stages) if stages.is_empty() => return line("skip".into()),
            RuleKind::ChooseAmong(options) => separated("choose among", "|", options),
            RuleKind::Seq(stages) => separated("seq", ";", stages),
            RuleKind::Choose { binders, guard, body } => {
                vec![(self.head("choose", binders, guard), body)]
            }
            RuleKind::Forall { binders, guard, body } => {
                vec![(self.head("forall", binders, guard), body)]
            }
            RuleKind::Create { var, body } => vec![(
                format!("create {} in {} do", self.bind(var), signature.sorts.name(var.sort)),
                body,
            )],
            RuleKind::Iterate(body) => vec![("iterate".into(), body)],
        };
        self.compound(sections, last)
    }

    fn together(&mut self, parts: &[Rule], last: bool) -> Lines {
        let mut lines: Lines = Vec::new();
        let mut simple = false;
        for (at, part) in parts.iter().enumerate() {
            let own = self.lines(part, last && at + 1 == parts.len());
            let joins = std::mem::replace(&mut simple, part.children().is_empty()) && simple;
            match lines.last_mut() {
                Some(line) if joins && line.1.len() + own[0].1.len() < WIDTH => {
                    line.1 = format!("{}, {}", line.1, own[0].1)
                }
                Some(line) => {
                    line.1.push(',');
                    lines.extend(own);
                }
                None => lines = own,
            }
        }
        if lines.is_empty() { vec![(0, "skip".into())] } else { lines }
    }

    /// Heads such as `if t then` and `else`, each with its body, and the `end`.
    fn compound(&mut self, sections: Vec<(String, &Rule)>, last: bool) -> Lines {
        let (mut lines, count) = (Lines::new(), sections.len());
        for (at, (head, rule)) in sections.into_iter().enumerate() {
            let body = self.lines(rule, last && at + 1 == count);
            match &body[..] {
                [(_, only)]
                    if head.len() + only.len() < WIDTH
                        && rule.parts().iter().all(|part| part.children().is_empty()) =>
                {
                    lines.push((0, format!("{head} {only}")));
                }
                _ => lines.extend(
                    [(0, head)]
                        .into_iter()
                        .chain(body.into_iter().map(|(depth, line)| (depth + 1, line))),
                ),
            }
        }
        let short = lines.len() == count
            && (count == 1 || lines.iter().map(|line| line.1.len()).sum::<usize>() < WIDTH - 20);
        lines.extend((!last).then(|| (0, "end".into())));
        let joined = |text: String, line: String| {
            if line.starts_with(';') { text + &line } else { text + " " + &line }
        };
        if short {
            lines
                .into_iter()
                .map(|line| line.1)
                .reduce(joined)
                .map(|line| (0, line))
                .into_iter()
                .collect()
        } else {
            lines
        }
    }
}

fn separated<'a>(first: &str, between: &str, parts: &'a [Rule]) -> Vec<(String, &'a Rule)> {
    parts
        .iter()
        .enumerate()
        .map(|(at, part)| (if at == 0 { first } else { between }.to_owned(), part))
        .collect()
}
