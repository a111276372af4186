//! Parsing from principles against an enumerator of all trees over all divisions of the words.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use proptest::prelude::*;
use proptest::{collection, option, sample};
use sortal::{Generation, Options, Session, Structure, Tree};

use crate::{compile, seeded};

const WORDS: [&str; 2] = ["k", "l"];
const CATEGORIES: [&str; 4] = ["a", "b", "c", "d"];
/// By a bit for each species.
const MARKS: [&str; 4] = ["bottom", "p", "q", "mark"];
const ANY: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    Free,
    Forward,
    Backward,
    /// The head daughter has the first word.
    HeadFirst,
}

#[derive(Clone, Debug)]
struct Schema {
    species: &'static str,
    category: usize,
    /// Otherwise it is the head daughter's.
    mark: Option<usize>,
    /// Each with its category and its mark, the head first.
    daughters: Vec<(usize, usize)>,
    order: Order,
    /// The category of the head daughter's own head daughter.
    below: Option<usize>,
}

#[derive(Clone, Debug)]
struct Theory {
    entries: Vec<(Vec<&'static str>, usize, usize)>,
    has_lex_statements: bool,
    schemata: Vec<Schema>,
    compact_category: Option<usize>,
    /// What has the mark `p` is compact.
    is_compact_by_mark: bool,
    root_mark: usize,
}

#[derive(Clone)]
struct Sign {
    species: &'static str,
    category: usize,
    mark: usize,
    shares_mark: bool,
    words: Vec<&'static str>,
    daughters: Vec<Sign>,
}

fn words(lengths: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Vec<&'static str>> {
    collection::vec(sample::select(&WORDS[..]), lengths)
}

fn mark() -> impl Strategy<Value = usize> {
    sample::select(&[1, 2, ANY, ANY, ANY][..])
}

fn schema() -> impl Strategy<Value = Schema> {
    let order = sample::select(&[Order::Free, Order::Forward, Order::Backward, Order::HeadFirst][..]);
    let daughters = collection::vec((0..3usize, mark()), 1..=3);
    let parts = (1..4usize, option::of(mark()), daughters, order, option::weighted(0.15, 0..2usize), any::<bool>());
    let schema = parts.prop_map(|(category, mark, daughters, order, below, is_flat)| {
        let species = if is_flat { "flat" } else { ["unary", "binary", "flat"][daughters.len() - 1] };
        Schema { species, category, mark, daughters, order, below }
    });
    // Only `a` may be silent, so no such schema feeds itself.
    schema.prop_filter("it may feed itself", |Schema { category, daughters, .. }| {
        daughters.iter().all(|(own, _)| own < category) || daughters.iter().filter(|&&(own, _)| own > 0).count() > 1
    })
}

fn theory() -> impl Strategy<Value = Theory> {
    let entry = (prop_oneof![5 => words(1..=1), 1 => words(0..=2)], 0..3usize, mark());
    let entry = entry.prop_map(|(words, category, mark)| (words.clone(), category * words.len().min(1), mark));
    let (entries, schemata) = (collection::vec(entry, 3..7), collection::vec(schema(), 2..7));
    (entries, any::<bool>(), schemata, option::of(1..4usize), proptest::bool::weighted(0.3), mark()).prop_map(
        |(entries, has_lex_statements, schemata, compact_category, is_compact_by_mark, root_mark)| Theory {
            has_lex_statements: has_lex_statements && entries.iter().any(|(words, ..)| !words.is_empty()),
            entries,
            schemata,
            compact_category,
            is_compact_by_mark,
            root_mark,
        },
    )
}

impl Schema {
    fn text(&self) -> String {
        let daughter = |(at, &(category, mark)): (usize, &(usize, usize))| {
            format!("(cat:{} & mark:{} & phon:_P{at})", CATEGORIES[category], MARKS[mark])
        };
        let daughters: Vec<_> = self.daughters.iter().enumerate().map(daughter).collect();
        let mut sounds: Vec<_> = (0..daughters.len()).map(|at| format!("_P{at}")).collect();
        let mut parts = vec![format!("{} & cat:{} & head:{}", self.species, CATEGORIES[self.category], daughters[0])];
        match self.species {
            "binary" => parts.push(format!("other:{}", daughters[1])),
            "flat" => parts.push(format!("box:others:[{}]", daughters[1..].join(", "))),
            _ => {}
        }
        parts.push(self.mark.map_or("mark:M & head:mark:M".into(), |mark| format!("mark:{}", MARKS[mark])));
        parts.extend(self.below.map(|category| format!("head:head:cat:{}", CATEGORIES[category])));
        if self.order == Order::Backward {
            sounds.reverse();
        }
        match self.order {
            Order::Free => {}
            Order::HeadFirst => parts.push("phon:[W | _] & head:phon:[W | _]".into()),
            Order::Forward | Order::Backward => parts.push(format!("phon:({} ++ [])", sounds.join(" ++ "))),
        }
        format!("schema := {}.\n", parts.join(" & "))
    }
}

impl Theory {
    fn text(&self) -> String {
        let mut text = format!(
            "type sign = word ; phrase {{ phon: list(string), cat: cat, mark: mark }}.
type phrase = unary ; binary ; flat {{ head: sign }}. type binary {{ other: sign }}.
type flat {{ box: box }}. type box {{ others: list }}. type cat = a ; b ; c ; d. type mark = p ; q.
phonology phon. daughters box.others, head, other. root mark:{}.
principle phrase => schema. known(\"k\" ; \"l\").
",
            MARKS[self.root_mark]
        );
        text.extend(self.schemata.iter().map(Schema::text));
        text.extend(self.compact_category.map(|category| format!("compact cat:{}.\n", CATEGORIES[category])));
        text.extend(self.is_compact_by_mark.then_some("compact mark:p.\n"));
        text.extend((!self.has_lex_statements).then_some("principle word & phon:P => entry(P).\n"));
        for (words, category, mark) in &self.entries {
            let start = match self.has_lex_statements {
                true if words.is_empty() => "empty".into(),
                true => format!("lex \"{}\" :=", words.join(" ")),
                false => format!("entry({words:?}) :="),
            };
            text += &format!("{start} cat:{} & mark:{}.\n", CATEGORIES[*category], MARKS[*mark]);
        }
        text
    }

    /// All the signs of the category over these positions of the sentence.
    fn signs(&self, category: usize, positions: &[usize], sentence: &[&'static str]) -> Vec<Sign> {
        let words: Vec<_> = positions.iter().map(|&position| sentence[position]).collect();
        let is_adjacent = positions.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        let entries = self.entries.iter().filter(|entry| is_adjacent && entry.0 == words && entry.1 == category);
        let word = |mark| Sign {
            species: "word",
            category,
            mark,
            shares_mark: false,
            words: words.clone(),
            daughters: vec![],
        };
        let mut found: Vec<_> = entries.map(|entry| word(entry.2)).collect();

        for schema in self.schemata.iter().filter(|schema| schema.category == category) {
            for daughters in self.sequences(&schema.daughters, positions, sentence) {
                let mut sounds: Vec<_> = daughters.iter().map(|daughter| daughter.words.clone()).collect();
                if schema.order == Order::Backward {
                    sounds.reverse();
                }
                let is_in_order = match schema.order {
                    Order::Free => true,
                    Order::HeadFirst => !words.is_empty() && words.first() == daughters[0].words.first(),
                    Order::Forward | Order::Backward => sounds.concat() == words,
                };
                let below = daughters[0].daughters.first().map(|below| below.category);
                let (mark, shares_mark) = (schema.mark.unwrap_or(daughters[0].mark), schema.mark.is_none());
                let sign =
                    Sign { species: schema.species, category, mark, shares_mark, words: words.clone(), daughters };
                if is_in_order
                    && schema.below.is_none_or(|wanted| below == Some(wanted))
                    && (is_adjacent || self.compact_category != Some(category))
                {
                    found.extend(sign.narrowed(if self.is_compact_by_mark && !is_adjacent { 2 } else { ANY }));
                }
            }
        }
        found
    }

    /// All the ways to give the positions to such daughters.
    fn sequences(&self, wanted: &[(usize, usize)], positions: &[usize], sentence: &[&'static str]) -> Vec<Vec<Sign>> {
        let mut found = Vec::new();
        for division in 0..wanted.len().pow(positions.len() as u32) {
            let owner = |at: usize| division / wanted.len().pow(at as u32) % wanted.len();
            let share =
                |daughter| (0..positions.len()).filter(|&at| owner(at) == daughter).map(|at| positions[at]).collect();
            let shares: Vec<Vec<_>> = (0..wanted.len()).map(share).collect();
            // Two phrases have words each, which ends the recursion.
            let is_loud = wanted.iter().filter(|&&(category, _)| category > 0).count() > 1;
            let is_shrinking = shares.iter().all(|share| share.len() < positions.len());
            let mut sequences = vec![Vec::new()];
            for (&(category, mark), share) in wanted.iter().zip(&shares) {
                let signs = if is_loud && !is_shrinking { Vec::new() } else { self.signs(category, share, sentence) };
                let signs: Vec<_> = signs.into_iter().filter_map(|sign| sign.narrowed(mark)).collect();
                let longer = |before: &Vec<Sign>| {
                    signs.iter().map(|sign| [&before[..], std::slice::from_ref(sign)].concat()).collect::<Vec<_>>()
                };
                sequences = sequences.iter().flat_map(longer).collect();
            }
            found.append(&mut sequences);
        }
        found
    }

    /// Whether a phrase without words could be the sister of a sign that feeds itself.
    fn may_loop(&self) -> bool {
        let loud = |schema: &Schema| schema.daughters.iter().filter(|&&(category, _)| category > 0).count();
        self.entries.iter().any(|(words, ..)| words.is_empty())
            && self.schemata.iter().any(|schema| loud(schema) == 0)
            && self.schemata.iter().any(|schema| loud(schema) > 1)
    }

    fn readings(&self, sentence: &[&'static str]) -> BTreeSet<String> {
        let positions: Vec<_> = (0..sentence.len()).collect();
        let signs = (0..CATEGORIES.len()).flat_map(|category| self.signs(category, &positions, sentence));
        signs.filter_map(|sign| Some(sign.narrowed(self.root_mark)?.text())).collect()
    }
}

impl Sign {
    fn narrowed(mut self, mark: usize) -> Option<Sign> {
        self.mark &= mark;
        if self.shares_mark {
            self.daughters[0] = self.daughters[0].clone().narrowed(mark)?;
        }
        (self.mark != 0).then_some(self)
    }

    fn text(&self) -> String {
        let (category, mark, is_shared) =
            (CATEGORIES[self.category], MARKS[self.mark], self.shares_mark && self.mark == ANY);
        let daughters: Vec<_> = self.daughters.iter().map(Sign::text).collect();
        format!("{} {category} {mark} {is_shared} {:?} [{}]", self.species, self.words, daughters.join(", "))
    }
}

fn text(sign: Structure) -> String {
    let (head, mark) = (sign.get("head"), sign.get("mark"));
    let others = sign.get("box.others").and_then(|list| list.items()).unwrap_or_default();
    let daughters: Vec<_> = head.into_iter().chain(sign.get("other")).chain(others).map(text).collect();
    let words: Vec<_> = sign.get("phon").unwrap().items().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
    let name = mark.map_or("mark".into(), |mark| mark.type_name());
    let is_shared = name == "mark"
        && mark.zip(sign.get("head.mark")).is_some_and(|(own, below)| own.identity() == below.identity());
    let (species, category) = (sign.type_name(), sign.get("cat").unwrap().type_name());
    format!("{species} {category} {name} {is_shared} {words:?} [{}]", daughters.join(", "))
}

/// Each node's positions have its words, and are divided among its children, which come by their first words.
fn is_well_drawn(tree: Tree, sentence: &[&str]) -> bool {
    let words = tree.sign().unwrap().get("phon").unwrap().items().unwrap();
    let firsts: Vec<_> =
        tree.children().map(|child| child.positions().first().copied().unwrap_or(usize::MAX)).collect();
    let mut below: Vec<_> = tree.children().flat_map(|child| child.positions()).collect();
    below.sort_unstable();
    tree.positions().iter().map(|&position| Some(sentence[position])).eq(words.iter().map(Structure::as_str))
        && (tree.words().is_some() || below == tree.positions())
        && firsts.is_sorted()
        && tree.children().all(|child| is_well_drawn(child, sentence))
}

fn all_sentences(length: usize) -> impl Iterator<Item = Vec<&'static str>> {
    (0..1 << length).map(move |bits: usize| (0..length).map(|at| WORDS[bits >> at & 1]).collect())
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn readings_are_those_of_all_divisions(
        theory in theory().prop_filter("it may loop", |theory| !theory.may_loop()),
        longer in words(4..=4),
    ) {
        let mut session = Session::new(&compile(&theory.text()), &Options::default());
        let mut language = BTreeSet::new();
        for sentence in (1..=3).flat_map(all_sentences).chain([longer]) {
            let (expected, typed) = (theory.readings(&sentence), sentence.join(" "));
            let readings = session.parse(&typed).unwrap();
            let mut found: Vec<_> = readings.iter().map(|reading| text(reading.structure())).collect();
            found.sort();
            prop_assert_eq!(&found, &Vec::from_iter(expected), "{} in\n{}", typed, theory.text());
            prop_assert!(readings.iter().all(|reading| is_well_drawn(reading.tree().unwrap(), &sentence)), "{}", typed);
            language.extend((!found.is_empty() && sentence.len() <= 3).then_some(typed));
        }

        let (mut wanted, mut generated) = (Generation::default(), Vec::new());
        wanted.max_words = Some(3);
        session.generate(&wanted, |sentence| {
            generated.push(sentence.to_owned());
            ControlFlow::Continue(())
        }).unwrap();
        generated.sort();
        prop_assert_eq!(generated, Vec::from_iter(language), "in\n{}", theory.text());
    }
}
