//! Sorts, written in the language's own syntax.

use super::{quote_name, quote_string};
use crate::signature::World;
use crate::signature::{Class, ClassId, Extent, Runs, Signature, Sort, TypeId};

/// A description as text, with its loosest operator, so that a caller can tell when to bracket it.
#[derive(Clone, Debug)]
pub(crate) struct Notation {
    pub text: String,
    pub level: Level,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Disjunction,
    Conjunction,
    Prefix,
    Primary,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// A set without a name is the list of its species.
    Species,
    /// It is covered with few types, for people to read.
    Brief,
}

impl Notation {
    fn new(text: impl Into<String>, level: Level) -> Notation {
        Notation { text: text.into(), level }
    }

    /// The text, for a place that takes nothing looser than `level`.
    pub fn at(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }

    fn join(mut parts: Vec<Notation>, operator: &str, level: Level) -> Notation {
        match parts.len() {
            1 => parts.remove(0),
            _ => Notation::new(parts.into_iter().map(|part| part.at(level)).collect::<Vec<_>>().join(operator), level),
        }
    }

    fn any(parts: Vec<Notation>) -> Notation {
        Notation::join(parts, " ; ", Level::Disjunction)
    }

    fn all(parts: Vec<Notation>) -> Notation {
        Notation::join(parts, " & ", Level::Conjunction)
    }

    fn negated(self) -> Notation {
        Notation::new(format!("~{}", self.at(Level::Prefix)), Level::Prefix)
    }
}

/// For messages.
pub(crate) fn show(signature: &Signature, sort: Sort) -> String {
    notation(signature, sort, Style::Brief).text
}

pub(crate) fn notation(signature: &Signature, sort: Sort, style: Style) -> Notation {
    let is_tdl = signature.writes_tdl && style == Style::Brief;
    let ty = match sort {
        Sort::Str(symbol) => return string(signature, signature.text(symbol)),
        Sort::Int(int) => return integer(int),
        Sort::Type(TypeId::E_LIST) if is_tdl => return Notation::new("< >", Level::Primary),
        Sort::Type(TypeId::E_LIST) => return Notation::new("[]", Level::Primary),
        Sort::Type(TypeId::BAG) if signature.named("bag") != Some(TypeId::BAG) => {
            return Notation::new("bag(_)", Level::Primary);
        }
        Sort::BOTTOM => return Notation::new("~top", Level::Prefix),
        Sort::Type(ty) => ty,
    };
    let named = |name: &str| Notation::new(if is_tdl { name.into() } else { quote_name(name) }, Level::Primary);
    if let Some(name) = signature.name(ty) {
        return named(name);
    }
    if let Some(bounds) = (signature.world == World::Open).then(|| signature.upper_bounds(ty)).flatten() {
        return Notation::all(bounds.into_iter().map(named).collect());
    }
    // No grammar lists both of these among a value's alternatives unless it means "anything but".
    if [TypeId::SET, TypeId::RECORD].into_iter().all(|ty| signature.overlap(Sort::Type(ty), sort)) {
        return notation(signature, signature.complement(sort), style).negated();
    }
    let Extent { species, strings, ints } = signature.denotation(ty);
    let mut parts = Species { signature, style }.alternatives(species);
    parts.extend(string_alternatives(signature, strings));
    parts.extend(integer_alternatives(ints, style));
    Notation::any(parts)
}

/// A set with these bounds. Long runs are written as ranges, so the text is no larger than the bounds are.
pub(crate) fn set_notation(lower: &Runs, upper: &Runs, style: Style) -> String {
    const LONGEST_LISTED: u64 = 1000;
    let literal = |set: &Runs| {
        let run = |(first, last): (i64, i64)| match last.abs_diff(first) {
            ..LONGEST_LISTED => (first..=last).map(|element| element.to_string()).collect(),
            _ => vec![range(first, last, style)],
        };
        format!("{{{}}}", set.runs().flat_map(run).collect::<Vec<_>>().join(", "))
    };
    match (lower == upper, *upper == Runs::all()) {
        (true, _) => literal(lower),
        (_, true) if lower.is_empty() => "set".into(),
        (_, true) => format!("between({}, set)", literal(lower)),
        _ => format!("between({}, {})", literal(lower), literal(upper)),
    }
}

fn string(signature: &Signature, text: &str) -> Notation {
    // As a whole query or consequent, these would be goals.
    let is_bare =
        signature.is_string(text) && !matches!(text, "true" | "fail" | "all-consumed") && quote_name(text) == text;
    Notation::new(if is_bare { text.into() } else { quote_string(text) }, Level::Primary)
}

fn integer(int: i64) -> Notation {
    Notation::new(int.to_string(), Level::Primary)
}

/// The ends of the integers are no bounds that anybody meant.
fn range(first: i64, last: i64, style: Style) -> String {
    let [first, last] = [first, last].map(|end| match (end, style) {
        (i64::MIN, Style::Brief) => "-∞".into(),
        (i64::MAX, Style::Brief) => "∞".into(),
        _ => end.to_string(),
    });
    format!("{first}..{last}")
}

fn string_alternatives(signature: &Signature, strings: &Runs) -> Vec<Notation> {
    let listed = |strings: &Runs| {
        let mut texts: Vec<_> = signature.texts(strings).collect();
        texts.sort_unstable();
        texts.into_iter().map(|text| string(signature, text)).collect()
    };
    let excluded = signature.denotation(TypeId::STRING).strings.difference(strings);
    if excluded.len() < strings.len() { vec![all_but("string", listed(&excluded))] } else { listed(strings) }
}

fn integer_alternatives(ints: &Runs, style: Style) -> Vec<Notation> {
    let listed = |ints: &Runs| {
        let run = |(first, last): (i64, i64)| match last.abs_diff(first) {
            0 | 1 => (first..=last).map(integer).collect(),
            _ => vec![Notation::new(range(first, last, style), Level::Prefix)],
        };
        ints.runs().flat_map(run).collect()
    };
    if ints.contains(i64::MIN) && ints.contains(i64::MAX) {
        return vec![all_but("int", listed(&Runs::between(i64::MIN, i64::MAX).difference(ints)))];
    }
    listed(ints)
}

fn all_but(name: &str, excluded: Vec<Notation>) -> Notation {
    let exception = (!excluded.is_empty()).then(|| Notation::any(excluded).negated());
    Notation::all([Notation::new(name, Level::Primary)].into_iter().chain(exception).collect())
}

struct Species<'a> {
    signature: &'a Signature,
    style: Style,
}

impl Species<'_> {
    fn alternatives(&self, species: &Runs) -> Vec<Notation> {
        let terms = &self.signature.denotation(TypeId::TERM).species;
        let (mut rest, mut parts) = (species.clone(), Vec::new());
        if terms.difference(species).len() < terms.len() / 2 {
            let missing = self.leaves(&terms.difference(species));
            parts.push(all_but("term", missing));
            rest = rest.difference(terms);
        }
        // No grammar lists a record among its alternatives, so that stands for all that has not been ruled out.
        if rest.intersects(&self.signature.denotation(TypeId::RECORD).species) {
            rest = rest.difference(&self.signature.denotation(TypeId::BAG).species);
        }
        if self.style == Style::Species || rest.len() <= 1 {
            parts.splice(0..0, self.leaves(&rest));
        } else {
            parts.splice(0..0, self.factored(&rest).map_or_else(|| self.cover(&rest), |factored| vec![factored]));
        }
        parts
    }

    fn leaves(&self, species: &Runs) -> Vec<Notation> {
        self.signature.hierarchy().leaves(species).into_iter().map(|leaf| self.class(leaf)).collect()
    }

    fn class(&self, class: ClassId) -> Notation {
        let hierarchy = self.signature.hierarchy();
        if let Some(name) = hierarchy[class].name().or(self.signature.name(self.signature.type_of(class))) {
            return Notation::new(quote_name(name), Level::Primary);
        }
        match &hierarchy[class].class {
            Class::Combination(factors) => Notation::all(factors.iter().map(|&factor| self.class(factor)).collect()),
            &Class::Rest(open) => {
                let named = hierarchy[open].children.iter().filter(|&&child| hierarchy[child].name().is_some());
                all_but(&self.class(open).text, named.map(|&child| self.class(child)).collect())
            }
            Class::Record if self.style == Style::Brief => Notation::new("_:_", Level::Prefix),
            Class::Record => Notation::new("~(string ; int ; list ; term ; set)", Level::Prefix),
            Class::Bag(0) => Notation::new("{| |}", Level::Primary),
            Class::Bag(1) => Notation::new("{| _ |}", Level::Primary),
            Class::Bag(_) => Notation::new("{| _, _ |} ++ _", Level::Prefix),
            Class::Term(0) | Class::Named(_) => Notation::new("#_", Level::Primary),
            &Class::Term(arity) => Notation::new(format!("#_({})", vec!["_"; arity].join(", ")), Level::Primary),
        }
    }

    fn species_of(&self, class: ClassId) -> &Runs {
        &self.signature.denotation(self.signature.type_of(class)).species
    }

    /// The set as a choice in each factor of a product, if it is one.
    fn factored(&self, species: &Runs) -> Option<Notation> {
        let hierarchy = self.signature.hierarchy();
        let mut factors: Vec<Vec<ClassId>> = Vec::new();
        for leaf in hierarchy.leaves(species) {
            let Class::Combination(combination) = &hierarchy[leaf].class else { return None };
            factors.resize(factors.len().max(combination.len()), Vec::new());
            for (factor, class) in factors.iter_mut().zip(combination).filter(|(factor, class)| !factor.contains(class))
            {
                factor.push(*class);
            }
        }
        let union =
            |factor: &Vec<ClassId>| factor.iter().flat_map(|&class| self.species_of(class).runs()).collect::<Runs>();
        let unions: Vec<Runs> = factors.iter().map(union).collect();
        let whole: Runs = unions.iter().flat_map(Runs::runs).collect();
        let meet = unions.iter().fold(whole.clone(), |meet, union| meet.intersection(union));
        let telling = factors.iter().zip(&unions).filter(|(_, union)| **union != whole);
        let parts: Vec<_> =
            telling.map(|(factor, _)| Notation::any(factor.iter().map(|&class| self.class(class)).collect())).collect();
        (meet == *species && !parts.is_empty()).then(|| Notation::all(parts))
    }

    /// The most general types within the set.
    fn cover(&self, species: &Runs) -> Vec<Notation> {
        let (hierarchy, mut rest) = (self.signature.hierarchy(), species.clone());
        let mut cover = Vec::new();
        for class in hierarchy.bottom_up().rev().filter(|&class| class != ClassId::TOP) {
            let own = self.species_of(class);
            if own.intersects(&rest) && own.is_subset(species) {
                rest = rest.difference(own);
                cover.push(class);
            }
        }
        cover.sort_unstable();
        cover.into_iter().map(|class| self.class(class)).collect()
    }
}
