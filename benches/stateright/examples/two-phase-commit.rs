//! `models/two-phase-commit.ron` for the `stateright` checker. The arguments are the number of
//! managers, at most 16, and the number of threads.

use stateright::{Checker, Model, Property};

#[derive(Clone, Copy, Debug, Default, Hash, PartialEq)]
enum Decision {
    #[default]
    Open,
    Commit,
    Abort,
}

/// Each number is a set of managers. One that is in none of the first three is working.
#[derive(Clone, Copy, Debug, Default, Hash, PartialEq)]
struct State {
    prepared: u16,
    committed: u16,
    aborted: u16,
    told: u16,
    heard: u16,
    decision: Decision,
}

/// Each with the set of its one manager.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Prepare(u16),
    Abort(u16),
    Commit(u16),
    Hear(u16),
    Decide(Decision),
}

struct Protocol {
    managers: u32,
}

impl Model for Protocol {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![State::default()]
    }

    /// Only the actions that change something.
    fn actions(&self, now: &State, actions: &mut Vec<Action>) {
        let open = now.decision == Decision::Open;
        if open {
            actions.push(Action::Decide(Decision::Abort));
        }
        if open && now.heard.count_ones() == self.managers {
            actions.push(Action::Decide(Decision::Commit));
        }
        for one in (0..self.managers).map(|manager| 1 << manager) {
            let working = (now.prepared | now.committed | now.aborted) & one == 0;
            if working {
                actions.push(Action::Prepare(one));
            }
            if working || now.decision == Decision::Abort && now.aborted & one == 0 {
                actions.push(Action::Abort(one));
            }
            if now.decision == Decision::Commit && now.committed & one == 0 {
                actions.push(Action::Commit(one));
            }
            if open && now.told & !now.heard & one != 0 {
                actions.push(Action::Hear(one));
            }
        }
    }

    fn next_state(&self, now: &State, action: Action) -> Option<State> {
        let State { prepared, committed, aborted, told, heard, .. } = *now;
        let without = |one: u16| State {
            prepared: prepared & !one,
            committed: committed & !one,
            aborted: aborted & !one,
            ..*now
        };
        Some(match action {
            Action::Prepare(one) => State { prepared: prepared | one, told: told | one, ..*now },
            Action::Abort(one) => State { aborted: aborted | one, ..without(one) },
            Action::Commit(one) => State { committed: committed | one, ..without(one) },
            Action::Hear(one) => State { heard: heard | one, ..*now },
            Action::Decide(decision) => State { decision, ..*now },
        })
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("consistent", |_, now: &State| {
            now.committed == 0 || now.aborted == 0
        })]
    }
}

fn main() {
    let number =
        |at| std::env::args().nth(at).and_then(|text| text.parse().ok()).expect("a number");
    let protocol = Protocol { managers: number(1) };
    let checker = protocol.checker().threads(number(2) as usize).spawn_bfs().join();
    checker.assert_properties();
    println!("/outcome complete\n/states {}", checker.unique_state_count());
    // Freeing the states is no part of the search.
    std::process::exit(0);
}
