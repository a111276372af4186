//! From the words of a derivation in TDL to its sentence: their capitals, and the post-generation mapping.

use std::borrow::Cow;

use itertools::Itertools;

use crate::chart::edges::Link;
use crate::chart::lexicon::{Analysis, Lexicon};
use crate::chart::mapping::Mapper;
use crate::chart::schemata::make_words;
use crate::chart::states::States;
use crate::engine::Stop;
use crate::program::Program;
use crate::signature::Feature;
use crate::store::{Frozen, Keep};

pub(super) fn surface(leaves: &[Link], lexicon: &Lexicon, states: &mut States) -> Result<String, Stop> {
    let program = states.solver.code().program;
    let words =
        leaves.iter().filter_map(|&leaf| if let Link::Entry(word) = leaf { Some(&lexicon[word]) } else { None });
    let words = words
        .map(|word| (word, with_capitals(&word.form, &spelt(program, &states[word.base].snapshot.structure))))
        .collect_vec();
    let (rules, false) = (&program.phrases.generation.mapping, program.phrases.generation.mapping.is_empty()) else {
        return Ok(words.iter().map(|(_, form)| form).join(" "));
    };
    let signs: Vec<_> = words.iter().map(|(word, form)| respelt(word, form, states)).collect();
    let mut mapper = Mapper::new(
        &mut states.solver,
        signs.len(),
        (0..).zip(signs).map(|(at, sign)| ([at, at + 1], Cow::Owned(sign))),
    );
    mapper.run(rules)?;
    let left = mapper.items.iter().filter(|item| item.removed_by.is_none()).collect_vec();
    let numbers = mapper.vertices.numbering(left.iter().flat_map(|item| item.ends));
    let in_order = left.iter().sorted_by_key(|item| numbers[item.ends[0]]).dedup_by(|a, b| a.ends[0] == b.ends[0]);
    Ok(in_order.map(|item| spelt(program, &item.structure)).join(" "))
}

/// The strings of its orthography.
fn spelt(Program { signature, phrases, .. }: &Program, sign: &Frozen) -> String {
    let first = sign.follow(sign.roots()[0], phrases.orthography.iter().copied());
    let cells = std::iter::successors(first, |&cell| sign.value(cell, Feature::TL)).take(sign.len());
    cells.map_while(|cell| sign.text_at(signature, cell, &[Feature::HD])).join(" ")
}

/// Forms are spelt in small letters. As far as one starts like its stem, it gets that one's capitals.
fn with_capitals(form: &str, stem: &str) -> String {
    let shared = form.chars().zip(stem.chars()).take_while(|&(small, own)| own.to_lowercase().eq([small])).count();
    stem.chars().take(shared).chain(form.chars().skip(shared)).collect()
}

/// The word's sign, with the form for its orthography.
fn respelt(word: &Analysis, form: &str, states: &mut States) -> Frozen {
    states.solver.begin(0);
    let (path, sign) = (&states.solver.code().program.phrases.orthography, states.load(word.state));
    let store = states.solver.store();
    let (sign, words) = (store.without(sign, &path[..path.len().min(1)]), make_words(store, form));
    let words = store.make_list(&words);
    match store.mention_path(sign, path).and_then(|old| store.unify(old, words)) {
        Ok(()) => store.freeze(&[sign], Keep::State),
        Err(_) => states[word.state].snapshot.structure.clone(),
    }
}
