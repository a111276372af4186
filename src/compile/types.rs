//! Type declarations to a signature.

use rustc_hash::{FxHashMap, FxHashSet};

use super::description::{Description, Form};
use super::resolve::Resolver;
use super::strategy::Strategy;
use crate::program::{Names, Trees};
use crate::signature::World;
use crate::signature::{ClassId, Feature, Hierarchy, MAX_FEATURES, Signature, Sort, Symbol, TypeId};
use crate::source::{Diagnostic, Diagnostics, Span, closest};
use crate::syntax::ast::{Connective, Expr, Kind, Name, Operator, TypeDeclaration};
use crate::syntax::{Parsed, Tradition, show};

struct Product {
    class: ClassId,
    factors: Vec<Vec<ClassId>>,
    span: Span,
}

/// In an open world, a subtype's narrower value for a feature. It is a constraint on that type.
pub(super) struct Restriction {
    pub holder: TypeId,
    pub feature: Feature,
    pub value: Sort,
    pub span: Span,
}

/// What the declarations say beyond the signature.
#[derive(Default)]
pub(super) struct Declared {
    /// Those that they mention.
    pub strings: Vec<Symbol>,
    pub restrictions: Vec<Restriction>,
    /// For each declaration with typed lists or bags, its type and what it says of their items.
    pub items: Vec<(Name, Description)>,
}

pub(super) fn signature(
    declarations: &[&TypeDeclaration],
    untyped: Option<FxHashSet<Box<str>>>,
    grammar: &Parsed,
    diagnostics: &mut Diagnostics,
) -> (Signature, Declared) {
    let (unread, options) = (&grammar.unread, &grammar.signature);
    let mut signature = Signature::new(hierarchy(declarations, (grammar, untyped.is_some()), diagnostics), untyped);
    let strategy = Strategy::of(grammar.conventions);
    signature.world = grammar.conventions.world;
    signature.writes_tdl = grammar.conventions.tradition == Tradition::Tdl;
    options.cell.iter().for_each(|names| signature.rename_cell(names));
    if options.has_own_cells {
        signature.open_tails();
    }
    options.order.iter().for_each(|name| _ = signature.add_feature(name));

    let (names, mut features) = (Names::default(), Vec::<(&Name, Vec<(TypeId, Sort, Span)>)>::new());
    let trees = Trees::default();
    let mut resolver = Resolver::new(&signature, &names, &trees, unread, diagnostics);
    let (mut positions, mut typed) = (FxHashMap::default(), Vec::new());
    for declaration in declarations {
        let holder = signature.named(&declaration.name.text).unwrap_or(TypeId::BOTTOM);
        for (feature, value) in &declaration.features {
            let position = *positions.entry(&feature.text).or_insert(features.len());
            if position == features.len() {
                features.push((feature, Vec::new()));
            }
            let (sort, items) = resolver.declared_value(value);
            features[position].1.push((holder, sort, feature.span.to(value.span)));
            typed.extend(items.into_iter().map(|items| (&declaration.name, feature, items)));
        }
    }
    let strings = resolver.strings;

    if let Some((feature, _)) = features.get(MAX_FEATURES) {
        diagnostics
            .push(Diagnostic::error(format!("a grammar may have {MAX_FEATURES} features at most")).at(feature.span));
    }
    let mut restrictions = Vec::new();
    for (feature, mut declared) in features {
        if strategy.promotes {
            restrictions.extend(introduce(&signature, feature, &mut declared, diagnostics));
        }
        for conflict in signature.declare(&feature.text, &declared) {
            let [(first, first_at), (second, second_at)] =
                conflict.values.map(|(value, at)| (show(&signature, value), at));
            let species = show(&signature, Sort::Type(conflict.species));
            let error = Diagnostic::error(format!("`{species}` can have no value for `{}`", feature.text));
            diagnostics.push(
                error
                    .label(second_at, format!("this wants `{second}`"))
                    .also(first_at, format!("this wants `{first}`")),
            );
        }
    }
    signature.hidden = options.hidden.iter().filter_map(|name| signature.feature(&name.text)).collect();
    let types = |names: &[Name]| names.iter().filter_map(|name| signature.named(&name.text)).collect::<Vec<_>>();
    let (intensional, mut extensional) = (types(&options.intensional), types(&options.extensional));
    extensional.extend(strategy.has_prolog.then_some(TypeId::TERM));
    signature.declare_identity(&intensional, &extensional);
    let of_declaration = |values: &[(&Name, &Name, Description)]| {
        let parts =
            values.iter().filter_map(|(_, name, items)| Some(items.clone().under(signature.feature(&name.text)?)));
        (values[0].0.clone(), Form::And(parts.collect()).at(values[0].0.span))
    };
    let items = typed.chunk_by(|a, b| a.0.span == b.0.span).map(of_declaration).collect();
    (signature, Declared { strings, restrictions, items })
}

/// One type introduces a feature. Only its declaration stays, and those of its subtypes are restrictions.
fn introduce(
    signature: &Signature,
    name: &Name,
    declared: &mut Vec<(TypeId, Sort, Span)>,
    diagnostics: &mut Diagnostics,
) -> Vec<Restriction> {
    let feature = signature.add_feature(&name.text);
    let is_under = |general, specific| signature.subsumes(Sort::Type(general), Sort::Type(specific));
    let domain = signature.domain(feature);
    let built_in = (domain, signature.value(domain, feature).0, Span::default());
    let highest = |best: (TypeId, Sort, Span), &next: &(TypeId, Sort, Span)| {
        if best.0 != next.0 && is_under(next.0, best.0) { next } else { best }
    };
    let first @ (introducer, widest, introduced) = declared.iter().fold(built_in, highest);
    let (mut restrictions, holders) = (Vec::new(), declared.iter().map(|&(holder, ..)| holder).collect::<Vec<_>>());
    for (holder, value, span) in std::mem::replace(declared, vec![first]) {
        let is_outside = !is_under(introducer, holder);
        let is_excused = || {
            introduced.in_library()
                || holders.iter().any(|&other| {
                    other != holder && is_under(other, holder) || signature.is_misplaced(Sort::Type(other))
                })
        };
        if is_outside && is_excused() {
            declared.push((holder, value, span));
        } else if is_outside {
            let [own, other] = [holder, introducer].map(|ty| show(signature, Sort::Type(ty)));
            let message = format!("the feature `{}` is introduced twice", signature.written(&name.text));
            // ACE lets it pass.
            let error = if signature.writes_tdl { Diagnostic::warning(message) } else { Diagnostic::error(message) };
            let error = error.label(span, format!("by `{own}`")).also(introduced, format!("and by `{other}`"));
            diagnostics.push(error.help("give the two a common supertype that has the feature"));
            declared.push((holder, value, span));
        } else if !signature.subsumes(value, widest) {
            restrictions.push(Restriction { holder, feature, value, span });
        }
    }
    restrictions
}

fn hierarchy(
    declarations: &[&TypeDeclaration],
    (Parsed { unread, conventions, signature: options, .. }, is_untyped): (&Parsed, bool),
    diagnostics: &mut Diagnostics,
) -> Hierarchy {
    let (mut hierarchy, mut products, mut classes) = (Hierarchy::new(), Vec::new(), Vec::new());
    if is_untyped || conventions.tradition != Tradition::Sortal {
        hierarchy.hide_bags();
    }
    let mut earlier: FxHashMap<ClassId, &TypeDeclaration> = FxHashMap::default();
    let built_in = |(built_in, name): &(&str, Name)| Some((ClassId::built_in(built_in)?, name.clone()));
    for (class, name) in options.aliases.iter().filter_map(built_in) {
        hierarchy.rename(class, &name.text, name.span);
    }
    for &declaration in declarations {
        let class = hierarchy.declare(&declaration.name.text, declaration.name.span);
        classes.push(class);
        let first = earlier.insert(class, declaration).filter(|_| conventions.tradition == Tradition::Sortal);
        diagnostics.extend(first.and_then(|first| repetition(first, declaration)));
        for alternative in declaration.subtypes.iter().flat_map(alternatives) {
            let mut factors = Vec::new();
            for factor in self::factors(alternative) {
                let names = alternatives(factor).into_iter().filter_map(|name| subtype_name(name, diagnostics));
                factors.push(names.map(|name| hierarchy.declare(&name.text, name.span)).collect::<Vec<_>>());
            }
            factors.iter().flatten().for_each(|&subtype| hierarchy.link(subtype, class));
            if factors.len() > 1 {
                products.push(Product { class, factors, span: alternative.span });
            }
        }
    }

    for (declaration, class) in declarations.iter().zip(classes) {
        for parent in &declaration.parents {
            let error = match hierarchy.find(&parent.text) {
                Some(found) if found.is_final() => Diagnostic::error(format!("`{}` cannot have subtypes", parent.text)),
                Some(found) => {
                    hierarchy.link(class, found);
                    continue;
                }
                None if unread.contains(&parent.text) => {
                    hierarchy.misplaced.push(class);
                    continue;
                }
                None => {
                    let suggestion =
                        (!diagnostics.is_full()).then(|| closest(&parent.text, hierarchy.names())).flatten();
                    Diagnostic::error(format!("unknown type `{}`", parent.text)).suggest(suggestion)
                }
            };
            hierarchy.misplaced.push(class);
            diagnostics.push(error.at(parent.span));
        }
        if declaration.open {
            hierarchy.open(class);
        }
    }

    for (class, name) in options.inclusions.iter().filter_map(built_in) {
        let parent = hierarchy.declare(&name.text, name.span);
        hierarchy.link(class, parent);
    }
    for class in hierarchy.classes().skip(1).filter(|_| conventions.world == World::Open) {
        if !hierarchy[class].children.is_empty() && !hierarchy[class].span.in_library() {
            hierarchy.open(class);
        }
    }

    for cycle in hierarchy.break_cycles() {
        diagnostics.push(cycle_error(&hierarchy, &cycle));
        hierarchy.misplaced.extend(cycle);
    }
    if !products.is_empty() {
        let heights = hierarchy.heights();
        products.sort_by_key(|product| heights[&product.class]);
    }
    for Product { class, factors, span } in products {
        diagnostics.extend(hierarchy.multiply(class, &factors).err().map(|error| Diagnostic::error(error).at(span)));
    }
    hierarchy
}

/// A type may be declared in parts. It is a slip if both give the same part, or the second gives none.
fn repetition(first: &TypeDeclaration, second: &TypeDeclaration) -> Option<Diagnostic> {
    let parts = |d: &TypeDeclaration| [d.open, !d.parents.is_empty(), d.subtypes.is_some(), !d.features.is_empty()];
    let adds_a_part = parts(first).into_iter().zip(parts(second)).any(|(first, second)| second && !first);
    let repeats = !adds_a_part && first.name.span.file == second.name.span.file;
    repeats.then(|| {
        Diagnostic::warning(format!("type `{}` is declared twice", second.name.text))
            .at(second.name.span)
            .also(first.name.span, "first declared here")
            .note("the declarations add up")
    })
}

fn alternatives(expr: &Expr) -> Vec<&Expr> {
    match &*expr.kind {
        Kind::Chain(Connective::Semicolon, parts) => parts.iter().flat_map(alternatives).collect(),
        _ => vec![expr],
    }
}

fn factors(expr: &Expr) -> Vec<&Expr> {
    match &*expr.kind {
        Kind::Binary(Operator::Times, operands) => operands.iter().flat_map(factors).collect(),
        _ => vec![expr],
    }
}

fn subtype_name<'a>(expr: &'a Expr, diagnostics: &mut Diagnostics) -> Option<&'a Name> {
    if expr.as_name().is_none() {
        let error = Diagnostic::error("expected the name of a subtype").at(expr.span);
        diagnostics.push(error.note("after `=` stand subtypes, `a ; b`, or a product of them, `(a ; b) * (c ; d)`"));
    }
    expr.as_name()
}

fn cycle_error(hierarchy: &Hierarchy, cycle: &[ClassId]) -> Diagnostic {
    const SHOWN: usize = 12;
    let name = |class: &ClassId| hierarchy[*class].name().unwrap_or_default();
    let mut chain: Vec<_> = cycle[..1].iter().chain(cycle.iter().rev()).map(name).collect();
    if chain.len() > SHOWN {
        chain.splice(SHOWN - 2..chain.len() - 1, ["…"]);
    }
    let error = Diagnostic::error(format!("type `{}` is a subtype of itself", chain[0])).at(hierarchy[cycle[0]].span);
    error.note(chain.join(" < "))
}
