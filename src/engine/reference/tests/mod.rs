mod interaction;
mod semantics;
