use super::*;
use crate::engine::limits::Budget;
#[test]
fn smoke() {
    for f in std::fs::read_dir("models").unwrap() {
        let p = f.unwrap().path();
        let src = std::fs::read_to_string(&p).unwrap();
        let ema = crate::lang::read_ema(&src).map_err(|m| m.in_source("f", &src)).unwrap();
        let text = crate::lang::write_ema(&ema);
        let again = crate::lang::read_ema(&text).map_err(|m| m.in_source("f", &text)).unwrap();
        assert_eq!(text, crate::lang::write_ema(&again));
        let b = Budget::default();
        let mut at = initial_state(&ema.signature, &b).unwrap().into();
        let end = Reference::new(&ema, &b).advance(&mut at, 100000);
        println!("{p:?} {end:?} {}\n{}", at.steps, &text[text.find("functional").unwrap()..]);
    }
}
