//! Timings within one process, for tuning. `benches/compare.py` measures whole runs beside the peers.

#![allow(missing_docs, reason = "criterion's macros make public items")]

use criterion::{Criterion, criterion_group, criterion_main};
use sortal::{Grammar, Options};

fn benchmarks(criterion: &mut Criterion) {
    let load = |path| Grammar::load(path).expect("the grammar compiles");
    let (nrev, english, options) = (load("benches/workloads/nrev.tfl"), load("examples/english"), Options::default());
    let sentence = "Which book did the student who likes Kim give to the teacher?";

    criterion.bench_function("naive reverse of 1,000", |bencher| bencher.iter(|| nrev.query("bench(1000)", &options)));
    criterion.bench_function("compile English", |bencher| bencher.iter(|| load("examples/english")));
    criterion.bench_function("parse 12 words", |bencher| bencher.iter(|| english.parse(sentence, &options)));
}

criterion_group!(engine, benchmarks);
criterion_main!(engine);
