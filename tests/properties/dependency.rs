//! The dependency parser against trying every labelled tree, and linearisation against every permutation.

use std::collections::BTreeSet;
use std::process::Command;

use proptest::prelude::*;
use sortal::{Grammar, Options};

use crate::seeded;

/// The first two are those of `id`. The others are those of `lp`, in its order.
const LABELS: [&str; 6] = ["a", "b", "x", "p", "y", "q"];
const EDGES: [[usize; 2]; 2] = [[0, 1], [2, 4]];
const PLACES: [usize; 2] = [3, 5];
const COUNTS: [(&str, usize, usize); 4] = [("0", 0, 0), ("1", 1, 1), ("0..1", 0, 1), ("_", 0, 9)];

#[derive(Clone, Debug)]
struct Entry {
    /// `None` leaves it open.
    plus: Option<bool>,
    /// For each label, a position in [`COUNTS`].
    takes: [usize; 6],
    /// The one label of each tree, and the one place, that it refuses.
    refuses: [Option<usize>; 3],
    blocks: [bool; 2],
}

#[derive(Clone, Copy, Debug)]
enum Statement {
    Nothing,
    Agree,
    Plus,
    HeadFirst,
    Leftmost,
    /// A disjunction, whose alternatives overlap.
    EitherPlus,
}

#[derive(Clone, Debug)]
struct Case {
    words: Vec<Vec<Entry>>,
    statements: [Statement; 2],
    root_is_plus: bool,
    has_order: bool,
}

/// For each word, its head and label.
type Tree = Vec<Option<(usize, usize)>>;

impl Case {
    fn text(&self) -> String {
        let mut text = "tree id :: a, b. type bool = plus ; minus. type word { f: bool }.\n".to_owned();
        text += if self.has_order { "tree lp climbs id :: x < (p) < y < (q).\n" } else { "" };
        text += if self.root_is_plus { "root f:plus.\n" } else { "" };
        for (label, statement) in LABELS.iter().zip(self.statements) {
            let goals = [
                "true",
                "H.f = D.f",
                "is-plus(D)",
                "position(H) < position(D)",
                "position(D) = min(yield(H))",
                "H.f = plus or D.f = plus",
            ];
            text += &format!("edge {label}(H, D) if H = word, D = word, {}.\n", goals[statement as usize]);
        }
        for (word, entry) in
            self.words.iter().enumerate().flat_map(|(word, entries)| entries.iter().map(move |entry| (word, entry)))
        {
            text += &format!(
                "lex \"w{word}\" := f:{}",
                entry.plus.map_or("bool", |plus| if plus { "plus" } else { "minus" })
            );
            for (tree, labels) in EDGES.iter().enumerate().take(1 + usize::from(self.has_order)) {
                labels.iter().for_each(|&label| {
                    text += &format!(" & takes({}, {})", LABELS[label], COUNTS[entry.takes[label]].0)
                });
                text.extend(entry.refuses[tree].map(|refused| format!(" & fills({})", LABELS[labels[1 - refused]])));
            }
            if self.has_order {
                text.extend(entry.refuses[2].map(|refused| format!(" & at({})", LABELS[PLACES[1 - refused]])));
                text.extend(
                    (0..2).filter(|&label| entry.blocks[label]).map(|label| format!(" & blocks({})", LABELS[label])),
                );
            }
            text += ".\n";
        }
        text + "is-plus(f:plus)."
    }

    /// The number of analyses of the words in this order.
    fn count(&self, order: &[usize]) -> usize {
        let count = |entries: &Vec<&Entry>| {
            let syntax = trees(entries, 0).into_iter().filter(|tree| self.has_features(entries, tree));
            let topologies = if self.has_order { trees(entries, 1) } else { return syntax.count() };
            let ordered: Vec<_> = topologies.iter().map(|tree| (tree, orderings(entries, tree))).collect();
            syntax
                .map(|id| {
                    ordered.iter().filter(|(lp, _)| climbs(entries, lp, &id)).map(|(_, count)| count).sum::<usize>()
                })
                .sum()
        };
        product(order.iter().map(|&word| self.words[word].iter().collect())).iter().map(count).sum()
    }

    fn has_features(&self, entries: &[&Entry], tree: &Tree) -> bool {
        product(entries.iter().map(|entry| entry.plus.map_or(vec![true, false], |plus| vec![plus]))).iter().any(
            |plus| {
                tree.iter().enumerate().all(|(word, edge)| {
                    let Some((head, label)) = *edge else { return plus[word] || !self.root_is_plus };
                    match self.statements[label] {
                        Statement::Nothing => true,
                        Statement::Agree => plus[head] == plus[word],
                        Statement::Plus => plus[word],
                        Statement::HeadFirst => head < word,
                        Statement::Leftmost => under(tree, head)[0] == word,
                        Statement::EitherPlus => plus[head] || plus[word],
                    }
                })
            },
        )
    }
}

fn product<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |partial, choice| {
        partial
            .iter()
            .flat_map(|before| choice.iter().map(|one| [&before[..], std::slice::from_ref(one)].concat()))
            .collect()
    })
}

/// The word and its heads. On a cycle, that is more words than there are.
fn upwards(tree: &Tree, word: usize) -> Vec<usize> {
    std::iter::successors(Some(word), |&word| tree[word].map(|(head, _)| head)).take(tree.len() + 1).collect()
}

fn under(tree: &Tree, head: usize) -> Vec<usize> {
    (0..tree.len()).filter(|&word| upwards(tree, word).contains(&head)).collect()
}

fn trees(entries: &[&Entry], tree: usize) -> Vec<Tree> {
    let words = 0..entries.len();
    let edges = |entry: &&Entry| {
        let labels = (0..2).filter(|&label| entry.refuses[tree] != Some(label)).map(|label| EDGES[tree][label]);
        labels.flat_map(|label| words.clone().map(move |head| Some((head, label)))).chain([None]).collect()
    };
    let is_saturated = |edges: &Tree, head: usize, label: usize| {
        let (_, fewest, most) = COUNTS[entries[head].takes[label]];
        (fewest..=most).contains(&edges.iter().filter(|edge| **edge == Some((head, label))).count())
    };
    let mut all = product(entries.iter().map(edges));
    all.retain(|edges| {
        edges.iter().filter(|edge| edge.is_none()).count() == 1
            && words.clone().all(|word| EDGES[tree].iter().all(|&label| is_saturated(edges, word, label)))
            && words.clone().all(|word| upwards(edges, word).len() <= entries.len())
    });
    all
}

/// The number of ways to choose places.
fn orderings(entries: &[&Entry], tree: &Tree) -> usize {
    let ways = |head: usize| {
        let words = under(tree, head);
        let field = |word, place| {
            upwards(tree, word)
                .into_iter()
                .find_map(|up| tree[up].filter(|edge| edge.0 == head))
                .map_or(place, |edge| edge.1)
        };
        let fits = |&place: &usize| {
            entries[head].refuses[2] != Some(place) && words.iter().map(|&word| field(word, PLACES[place])).is_sorted()
        };
        if words.is_sorted_by(|a, b| a + 1 == *b) { (0..2).filter(fits).count() } else { 0 }
    };
    (0..entries.len()).map(ways).product()
}

fn climbs(entries: &[&Entry], lp: &Tree, id: &Tree) -> bool {
    (0..entries.len()).all(|word| match (lp[word], id[word]) {
        (Some((landing, _)), Some((head, label))) => {
            upwards(lp, head).contains(&landing)
                && upwards(id, head).contains(&landing)
                && upwards(id, head).into_iter().take_while(|&up| up != landing).all(|up| !entries[up].blocks[label])
        }
        (landing, head) => landing == head,
    })
}

fn cases() -> impl Strategy<Value = (Case, Vec<usize>)> {
    use Statement::*;
    let count = prop::sample::select(&[0, 1, 2, 2, 3, 3, 3][..]);
    let refusal = prop::option::weighted(0.3, 0..2usize);
    let entry =
        (any::<Option<bool>>(), prop::array::uniform6(count), prop::array::uniform3(refusal), any::<[bool; 2]>())
            .prop_map(|(plus, takes, refuses, blocks)| Entry { plus, takes, refuses, blocks });
    let statement = prop::sample::select(&[Nothing, Agree, Plus, HeadFirst, Leftmost, EitherPlus][..]);
    let case = (
        prop::collection::vec(prop::collection::vec(entry, 1..3), 3),
        prop::array::uniform2(statement),
        any::<[bool; 2]>(),
    )
        .prop_map(|(words, statements, [root_is_plus, has_order])| Case {
            words,
            statements,
            root_is_plus,
            has_order,
        });
    (case, prop::collection::vec(0..3usize, 1..5))
}

fn sentence(order: &[usize]) -> String {
    order.iter().map(|word| format!("w{word}")).collect::<Vec<_>>().join(" ")
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn the_parser_finds_every_analysis_once((case, order) in cases()) {
        let found = Grammar::from_text(&case.text()).unwrap().parse(&sentence(&order), &Options::default()).unwrap();
        prop_assert_eq!(found.len(), case.count(&order), "{}", case.text());
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn linearisation_finds_the_orders_that_parse((case, mut bag) in cases()) {
        let file = tempfile::Builder::new().suffix(".tfl").tempfile().unwrap();
        std::fs::write(&file, case.text()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_sortal"));
        let output = command.arg("generate").arg(file.path()).args(["--words", &sentence(&bag)]).output().unwrap();
        let mut found: Vec<_> = String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect();
        found.sort();

        bag.sort_unstable();
        let is_permutation = |order: &&Vec<usize>| bag.iter().all(|word| [*order, &bag].map(|words| words.iter().filter(|other| *other == word).count()).is_sorted_by(|a, b| a == b));
        let (grammar, orders) = (Grammar::from_text(&case.text()).unwrap(), product(bag.iter().map(|_| vec![0, 1, 2])));
        let parses = |sentence: &String| !grammar.parse(sentence, &Options::default()).unwrap().is_empty();
        let expected: BTreeSet<_> = orders.iter().filter(is_permutation).map(|order| sentence(order)).filter(parses).collect();
        prop_assert_eq!(found, Vec::from_iter(expected), "{}", case.text());
    }
}
