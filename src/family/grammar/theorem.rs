//! Theorem 7.3, put together.

use super::machine::Grammar;
use super::{native, to_ema};
use crate::algebra::Ema;
use crate::family::shape::Class;
use crate::family::theorem::Machine;

impl Machine for Grammar {
    fn class(&self) -> Class {
        Class::Grammar
    }

    fn to_ema(&self) -> Ema {
        to_ema::to_ema(self)
    }

    fn write(&self) -> String {
        native::write(self)
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        vec![
            ("letters", self.letters.len().to_string()),
            ("rules", self.rules.len().to_string()),
            ("type", self.chomsky_type().to_string()),
        ]
    }
}
