//! The chart under random restrictors, in an open world, against the enumeration of all trees.

use std::fmt::Write;

use proptest::prelude::*;
use sortal::{Grammar, Input, Options, Reading, Session, Tree};

use crate::seeded;

const FEATURES: [&str; 3] = ["a", "b", "c"];
/// Each with the set of the leaves under it.
const VALUES: [(&str, u8); 6] = [("value", 7), ("xy", 3), ("yz", 6), ("x", 1), ("y", 2), ("z", 4)];

const TYPES: &str = ":begin :type.
string := *top*. list := *top*. cons := list & [ FIRST *top*, REST list ]. null := list.
value := *top*. xy := value. yz := value. x := xy. y := xy & yz. z := yz.
level := *top*. l0 := level. l1 := level. l2 := level.
sign := *top* & [ STEM list, ARGS list, LEVEL level, A value, B value, C value ].
tied := sign & [ A #1, B #1 ].
:end :type.
";

/// Each feature has a value and a tag. The type `tied` makes the first two one.
#[derive(Clone, Copy, Debug)]
struct Sign {
    is_tied: bool,
    slots: [(u8, usize); 3],
}

/// The mother comes first. A rule with one daughter takes it from this level to the next, so none feeds itself.
type Rule = (Vec<Sign>, usize);

fn sign() -> impl Strategy<Value = Sign> {
    let value = prop_oneof![3 => Just(7), 2 => prop::sample::select(VALUES.map(|(_, set)| set).to_vec())];
    (prop::bool::weighted(0.15), prop::array::uniform3((value, 0..7usize)))
        .prop_map(|(is_tied, slots)| Sign { is_tied, slots })
}

fn name(set: u8) -> &'static str {
    VALUES.iter().find(|&&(_, own)| own == set).unwrap().0
}

impl Sign {
    fn text(&self, more: &str) -> String {
        let slots =
            FEATURES.iter().zip(self.slots).map(|(feature, (set, tag))| format!("{feature} #t{tag} & {}", name(set)));
        format!("{} & [ {}{more} ]", if self.is_tied { "tied" } else { "sign" }, slots.collect::<Vec<_>>().join(", "))
    }

    /// A leaf is one object, so it does not show whether it is shared.
    fn show(&self) -> String {
        let first = |slot| self.slots.iter().position(|&other| other == slot).unwrap();
        let slots = self.slots.map(|slot| (name(slot.0), (slot.0.count_ones() > 1).then(|| first(slot))));
        format!("{} {slots:?}", self.is_tied)
    }
}

/// The first of the signs, once those after it are unified with the daughters.
fn apply(signs: &[Sign], daughters: &[Sign]) -> Option<Sign> {
    let mut cells: Vec<_> = signs.iter().flat_map(|sign| sign.slots).collect();
    let mut equations = Vec::new();
    for (position, daughter) in (1..).zip(daughters) {
        equations.extend((0..3).map(|slot| (3 * position + slot, cells.len() + slot)));
        cells.extend(daughter.slots.map(|(set, tag)| (set, tag + 100 * position)));
    }
    equations.extend((0..).zip(signs).filter(|(_, sign)| sign.is_tied).map(|(at, _)| (3 * at, 3 * at + 1)));
    for (left, right) in equations {
        let (old, new) = (cells[left].1, cells[right].1);
        cells.iter_mut().filter(|cell| cell.1 == old).for_each(|cell| cell.1 = new);
    }
    let meet = |tag| cells.iter().filter(|cell| cell.1 == tag).fold(7, |meet, cell| meet & cell.0);
    let first = |tag| cells.iter().position(|cell| cell.1 == tag).unwrap();
    let slots = [0, 1, 2].map(|slot| (meet(cells[slot].1), first(cells[slot].1)));
    cells.iter().all(|cell| meet(cell.1) != 0).then_some(Sign { is_tied: signs[0].is_tied, slots })
}

/// Each tree over the words, with its sign and its level.
fn trees(rules: &[Rule], entries: &[Sign], words: &[usize]) -> Vec<(String, Sign, usize)> {
    let mut found = Vec::new();
    for entry in (0..entries.len()).filter(|entry| words == [entry % 2]) {
        found.extend(apply(&entries[entry..=entry], &[]).map(|sign| (format!("w{}", entry % 2), sign, 0)));
    }
    let mut unfinished = vec![(0, String::new(), Vec::new())];
    while let Some((start, text, daughters)) = unfinished.pop() {
        for (number, (signs, _)) in rules.iter().enumerate() {
            if start == words.len() && signs.len() == daughters.len() + 1 {
                found.extend(apply(signs, &daughters).map(|sign| (format!("(r{number}{text})"), sign, 0)));
            }
        }
        for end in (start + 1..=words.len()).filter(|end| daughters.len() < 3 && end - start < words.len()) {
            for (tree, sign, _) in trees(rules, entries, &words[start..end]) {
                unfinished.push((end, format!("{text} {tree}"), [&daughters[..], &[sign]].concat()));
            }
        }
    }
    let mut done = 0;
    while let Some((tree, sign, level)) = found.get(done).cloned() {
        for (number, (signs, _)) in rules.iter().enumerate().filter(|(_, rule)| rule.0.len() == 2 && rule.1 == level) {
            found.extend(apply(signs, &[sign]).map(|sign| (format!("(r{number} {tree})"), sign, level + 1)));
        }
        done += 1;
    }
    found
}

fn bracketed(tree: Tree) -> String {
    let daughters: String = tree.children().map(|child| format!(" {}", bracketed(child))).collect();
    tree.rule().map_or_else(|| tree.label().replace('"', ""), |rule| format!("({rule}{daughters})"))
}

fn shown(reading: &Reading) -> String {
    let values = FEATURES.map(|feature| reading.structure().get(feature).unwrap());
    let slots = values.map(|value| {
        let set = VALUES.iter().find(|(name, _)| *name == value.type_name()).unwrap().1;
        (set, values.iter().position(|other| other.identity() == value.identity()).unwrap())
    });
    format!(
        "{} {}",
        bracketed(reading.tree().unwrap()),
        Sign { is_tied: reading.structure().is_a("tied"), slots }.show()
    )
}

fn load(rules: &[Rule], entries: &[Sign], root: &Sign, restrictor: &[&str]) -> (Grammar, String) {
    let mut text = format!("{TYPES}:begin :instance :status lex-entry.\n");
    for (number, entry) in entries.iter().enumerate() {
        writeln!(text, "e{number} := {}.", entry.text(&format!(", LEVEL l0, STEM < \"w{}\" >", number % 2))).unwrap();
    }
    text += ":end :instance.\n:begin :instance :status rule.\n";
    for (number, (signs, level)) in rules.iter().enumerate() {
        let (below, above) =
            if signs.len() == 2 { (format!(", LEVEL l{level}"), level + 1) } else { (String::new(), 0) };
        let daughters: Vec<_> = signs[1..].iter().map(|sign| sign.text(&below)).collect();
        writeln!(
            text,
            "r{number} := {}.",
            signs[0].text(&format!(", LEVEL l{above}, ARGS < {} >", daughters.join(", ")))
        )
        .unwrap();
    }
    writeln!(text, ":end :instance.\n:begin :instance. top-sign := {}. :end :instance.", root.text("")).unwrap();
    let settings = "grammar-top := g.tdl. parsing-roots := top-sign. deleted-daughters := ARGS.";
    let config = format!("{settings}\nparsing-packing-restrictor := STEM {}.", restrictor.join(" "));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.tdl"), &text).unwrap();
    std::fs::write(folder.path().join("config.tdl"), &config).unwrap();
    (Grammar::load(folder.path()).unwrap_or_else(|error| panic!("{error}\nin\n{text}")), text + &config)
}

proptest! {
    #![proptest_config(seeded(38))]

    #[test]
    fn a_restrictor_changes_no_tree_and_no_sign(
        rules in prop::collection::vec((prop::sample::select(vec![2, 3, 3, 3, 4]).prop_flat_map(|signs| prop::collection::vec(sign(), signs)), 0..2usize), 1..4),
        entries in prop::collection::vec(sign(), 2..4),
        root in sign(),
        restrictor in prop::sample::subsequence(vec!["A", "B", "C", "LEVEL"], 0..=3),
        sentences in prop::collection::vec(prop::collection::vec(0..2usize, 1..4), 3),
    ) {
        let (grammar, text) = load(&rules, &entries, &root, &restrictor);
        let mut session = Session::new(&grammar, &Options::default());
        for words in sentences {
            let under_root = |(tree, sign, _): (String, Sign, usize)| {
                let whole = Sign { is_tied: root.is_tied || sign.is_tied, ..root };
                Some(format!("{tree} {}", apply(&[whole, root], &[sign])?.show()))
            };
            let mut expected: Vec<_> = trees(&rules, &entries, &words).into_iter().filter_map(under_root).collect();
            let sentence = words.iter().map(|word| format!("w{word} ")).collect::<String>();
            let mut parse = |most| {
                session.options_mut().max_answers = most;
                session.parse(&sentence).unwrap().iter().map(shown).collect::<Vec<_>>()
            };
            let (first, mut all) = (parse(Some(1)), parse(None));
            prop_assert_eq!(&first[..], &all[..all.len().min(1)], "{}\n{}", text, sentence);
            all.sort();
            expected.sort();
            prop_assert_eq!(&all, &expected, "{}\n{}", text, sentence);
            prop_assert_eq!(session.count(Input::Sentence(&sentence)).unwrap().to_u64(), Some(all.len() as u64));
        }
    }
}
