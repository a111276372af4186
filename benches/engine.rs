//! Timings within one process, for tuning. `benches/compare.py` measures whole runs beside the peers.

use divan::Bencher;
use sortal::{Grammar, Options};

fn main() {
    divan::main();
}

fn load(path: &str) -> Grammar {
    Grammar::load(path).expect("the grammar compiles")
}

#[divan::bench]
fn naive_reverse_of_1000(bencher: Bencher) {
    let grammar = load("benches/workloads/nrev.tfl");
    bencher.bench_local(|| grammar.query("bench(1000)", &Options::default()));
}

#[divan::bench]
fn compile_english() -> Grammar {
    load("examples/english")
}

#[divan::bench]
fn parse_12_words(bencher: Bencher) {
    let (grammar, sentence) =
        (load("examples/english"), "Which book did the student who likes Kim give to the teacher?");
    bencher.bench_local(|| grammar.parse(sentence, &Options::default()));
}
