//! Dependency analyses: for people, as CoNLL-U, and as JSON.

use std::fmt::Write;

use serde_json::{Map, Value as Json, json};
use unicode_width::UnicodeWidthStr;

use super::{arcs, term};
use crate::dependency::{Analysis, Attachment, Edge};
use crate::engine::Answer;
use crate::program::{Code, Program, Trees};
use crate::signature::{Feature, Sort};
use crate::store::NodeId;
use crate::syntax::show;

/// From an answer's value to the sign of a word.
pub(crate) fn path_to_sign(word: usize) -> Vec<Feature> {
    std::iter::repeat_n(Feature::TL, word).chain([Feature::HD, Feature::argument(1)]).collect()
}

/// `None` for a word of which nothing is known.
pub(crate) fn signs(answer: &Answer) -> Vec<Option<NodeId>> {
    let cells = std::iter::successors(Some(answer.value()), |&cell| answer.structure.value(cell, Feature::TL));
    let words = cells.filter_map(|cell| answer.structure.value(cell, Feature::HD));
    words.map(|word| answer.structure.value(word, Feature::argument(1))).collect()
}

pub(crate) fn word_text(analysis: &Analysis, word: usize) -> String {
    format!("{}/{}", analysis.words[word].form, word + 1)
}

pub(crate) fn edge_text(grammar: &Trees, analysis: &Analysis, edge: Option<Edge>) -> String {
    edge.map_or("the root".into(), |edge| {
        format!("{} of {}", grammar.labels[edge.label].name, word_text(analysis, edge.head))
    })
}

/// The arcs of each tree, and the edges that are only possible.
pub(crate) fn trees(grammar: &Trees, analysis: &Analysis, width: usize) -> String {
    let tree = |tree: usize| {
        let mut text = if grammar.trees.len() > 1 { format!("{}:\n", grammar.trees[tree].name) } else { String::new() };
        text += &arcs::text(analysis, tree, grammar, width);

        let open = analysis
            .words
            .iter()
            .map(|word| &word.attachments[tree].edges)
            .enumerate()
            .filter(|(_, edges)| edges.len() > 1);
        for (position, (number, edges)) in open.enumerate() {
            let edges: Vec<_> = edges.iter().map(|&edge| edge_text(grammar, analysis, edge)).collect();
            let _ = writeln!(
                text,
                "{}{} may be {}",
                if position == 0 { "\n" } else { "" },
                word_text(analysis, number),
                edges.join(", or ")
            );
        }
        text
    };
    (0..analysis.trees()).map(tree).collect::<Vec<_>>().join("\n")
}

/// The trees, and then each word's sign.
pub(crate) fn text(code: Code, analysis: &Analysis, answer: &Answer, width: usize) -> String {
    let mut text = trees(&code.program.trees, analysis, width);
    let (words, nodes): (Vec<_>, Vec<_>) =
        analysis.words.iter().zip(signs(answer)).filter_map(|(word, sign)| Some((word, sign?))).unzip();
    let (signs, conditions) = term::parts(code, answer, &nodes, 4 * width);
    let column = words.iter().map(|word| word.form.width()).max().unwrap_or(0) + 2;
    for (word, sign) in words.iter().zip(signs) {
        let _ = write!(text, "\n{}{}{sign}", word.form, " ".repeat(column - word.form.width()));
    }
    text.extend((!conditions.is_empty()).then(|| format!("\n{}", conditions.trim_start())));
    text.trim_end().into()
}

/// A sentence with its blank line. The first tree is in HEAD and DEPREL, and any other in MISC.
pub(crate) fn conllu(program: &Program, analysis: &Analysis, answer: &Answer, id: &str) -> String {
    let forms: Vec<_> = analysis.words.iter().map(|word| &*word.form).collect();
    let mut text = format!("# sent_id = {id}\n# text = {}\n", forms.join(" "));
    let name = |label: usize| field(&program.trees.labels[label].name);
    let pair = |edge: &Option<Edge>| edge.map_or((0, "root".into()), |edge| (edge.head + 1, name(edge.label)));
    let listed = |attachment: &Attachment, separator| {
        let mut pairs: Vec<_> = attachment.edges.iter().map(pair).collect();
        pairs.sort();
        pairs.into_iter().map(|(head, label)| format!("{head}:{label}")).collect::<Vec<_>>().join(separator)
    };
    for (number, (word, sign)) in (1..).zip(analysis.words.iter().zip(signs(answer))) {
        let (head, label, possible) = match word.attachments[0].edges[..] {
            [only] => (pair(&only).0.to_string(), pair(&only).1, String::new()),
            _ => (String::new(), String::new(), listed(&word.attachments[0], "|")),
        };
        let mut other = Vec::new();
        for (tree, attachment) in word.attachments.iter().enumerate() {
            let key = field(&program.trees.trees[tree].name);
            other.extend((tree > 0).then(|| format!("{key}={}", listed(attachment, ","))));
            other.extend(attachment.place().map(|place| format!("{key}-place={}", name(place))));
        }
        let lemma = word.entry.as_ref().map(|(_, stem)| stem.clone()).unwrap_or_default();
        let features = sign.map(|sign| features(program, answer, sign)).unwrap_or_default();
        let columns =
            [&number.to_string(), &word.form, &lemma, "", "", &features, &head, &label, &possible, &other.join("|")];
        let _ = writeln!(text, "{}", columns.map(|column| if column.is_empty() { "_" } else { column }).join("\t"));
    }
    text
}

/// Those whose values are constants.
fn features(program: &Program, answer: &Answer, sign: NodeId) -> String {
    let signature = &program.signature;
    let pairs = answer.structure.arcs(sign).iter().filter_map(|arc| {
        let value = match answer.structure.sort(arc.value) {
            Sort::Str(text) => signature.text(text).into(),
            sort if signature.is_species(sort) && signature.is_featureless(sort) => {
                show(signature, sort).replace(" & ", "+")
            }
            _ => return None,
        };
        (!value.is_empty()).then(|| format!("{}={}", field(signature.feature_name(arc.feature)), field(&value)))
    });
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort();
    pairs.join("|")
}

/// Without the characters that CoNLL-U separates things by.
fn field(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || "|=".contains(c), "_")
}

/// For each word. Its `sign` is a position in the answer's `nodes`.
pub(crate) fn json(grammar: &Trees, analysis: &Analysis, answer: &Answer) -> Json {
    let name = |label: usize| &*grammar.labels[label].name;
    let edge = |edge: &Option<Edge>| json!({ "head": edge.map_or(0, |edge| edge.head + 1), "label": edge.map(|edge| name(edge.label)) });
    let attachment = |attachment: &Attachment| {
        let places: Vec<_> = attachment.places.iter().map(|&place| name(place)).collect();
        json!({ "edges": attachment.edges.iter().map(edge).collect::<Json>(), "places": places })
    };
    let words = analysis.words.iter().zip(signs(answer)).map(|(word, sign)| {
        let trees = grammar.trees.iter().zip(&word.attachments).map(|(tree, own)| (tree.name.to_string(), attachment(own)));
        let stem = word.entry.as_ref().map(|(_, stem)| stem);
        json!({ "form": word.form, "stem": stem, "sign": sign.map(NodeId::index), "trees": trees.collect::<Map<_, _>>() })
    });
    words.collect()
}
