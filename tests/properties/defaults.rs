//! TDL's defaults, against trying every choice of them on every assignment of values.

use proptest::prelude::*;
use sortal::Grammar;

use crate::{answers, seeded};

const FEATURES: [&str; 3] = ["F", "G", "H"];
const VALUES: [&str; 3] = ["a", "b", "c"];

type Assignment = [usize; 3];

#[derive(Clone, Copy, Debug)]
enum Atom {
    Value(usize, usize),
    Equation(usize, usize),
}

impl Atom {
    fn holds(self, assignment: Assignment) -> bool {
        match self {
            Atom::Value(feature, value) => assignment[feature] == value,
            Atom::Equation(one, other) => assignment[one] == assignment[other],
        }
    }

    fn text(self, mark: &str, tag: usize) -> String {
        match self {
            Atom::Value(feature, value) => format!("[ {} {mark} {} ]", FEATURES[feature], VALUES[value]),
            Atom::Equation(one, other) => {
                format!("[ {} {mark} #{tag}, {} {mark} #{tag} ]", FEATURES[one], FEATURES[other])
            }
        }
    }
}

fn atom() -> impl Strategy<Value = Atom> {
    prop_oneof![
        (0..3usize, 0..3usize).prop_map(|(feature, value)| Atom::Value(feature, value)),
        (0..3usize).prop_map(|one| Atom::Equation(one, (one + 1) % 3)),
    ]
}

fn assignments() -> impl Iterator<Item = Assignment> {
    (0..27).map(|number| [number % 3, number / 3 % 3, number / 9])
}

fn members(set: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |member| set >> member & 1 == 1)
}

/// Each type has one default, and the set of all the types above it.
fn models(strict: &[Atom], types: &[(Atom, u32)]) -> Vec<Assignment> {
    let models = |chosen: u32| -> Vec<_> {
        let atoms = || strict.iter().copied().chain(members(chosen).map(|ty| types[ty].0));
        assignments().filter(|&assignment| atoms().all(|atom| atom.holds(assignment))).collect()
    };
    let fits = |chosen| !models(chosen).is_empty();
    let mut rest: u32 = (0..types.len()).map(|ty| 1 << ty).filter(|&ty| fits(ty)).sum();
    let mut extensions = vec![0];
    while rest != 0 {
        let level = members(rest).fold(rest, |level, ty| level & !types[ty].1);
        rest &= !level;
        let choices = |given: u32| (0..=level).map(move |choice| given | choice & level);
        extensions = (extensions.into_iter().flat_map(choices))
            .filter(|&chosen| fits(chosen) && members(level & !chosen).all(|more| !fits(chosen | 1 << more)))
            .collect();
    }
    models(extensions.into_iter().reduce(|one, other| one & other).unwrap_or(0))
}

proptest! {
    #![proptest_config(seeded(15))]

    #[test]
    fn the_most_specific_defaults_win_and_equal_ones_cancel(
        strict in prop::collection::vec(atom(), 0..3),
        mut types in prop::collection::vec((atom(), any::<[u32; 2]>().prop_map(|[a, b]| a & b)), 1..7),
    ) {
        let mut text = String::from("value := *top*. a := value. b := value. c := value.\n");
        text += "base := *top* & [ F value, G value, H value ].\n";
        let names = |set| members(set).map(|ty| format!(" & t{ty}")).collect::<String>();
        for ty in 0..types.len() {
            let parents = types[ty].1 & ((1 << ty) - 1);
            types[ty].1 = members(parents).fold(parents, |above, parent| above | types[parent].1);
            text += &format!("t{ty} := base{} & {}.\n", names(parents), types[ty].0.text("/l", 0));
        }
        let own: String = (0..).zip(&strict).map(|(tag, atom)| format!(" & {}", atom.text("", tag))).collect();
        text += &format!("all := base{}.\n:begin :instance. one := all{own}. :end :instance.", names((1 << types.len()) - 1));
        let file = tempfile::Builder::new().suffix(".tdl").tempfile().unwrap();
        std::fs::write(&file, &text).unwrap();
        let grammar = Grammar::load(&file).unwrap_or_else(|error| panic!("{error}\nin\n{text}"));
        let is_model = |assignment: &Assignment| {
            let [f, g, h] = assignment.map(|value| VALUES[value]);
            !answers(&grammar, &format!("one & [ F {f}, G {g}, H {h} ]")).is_empty()
        };
        prop_assert_eq!(assignments().filter(is_model).collect::<Vec<_>>(), models(&strict, &types), "{}", text);
    }
}
