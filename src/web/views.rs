//! What the page shows, as JSON. `page/api.js` has the types.

use serde_json::{Value as Json, json};

use crate::api::{
    Chart, Choice, Detail, Error, Grade, Grammar, Input, Item, Message, Place, Reading, Session, Severity, Trace,
    Verdict,
};
use crate::render::failure::Work;
use crate::render::picture::{self, Figure};
use crate::render::types::Card;

const MOST_READINGS: u64 = 200;
const MOST_MESSAGES: usize = 100;
const MOST_EDGES: usize = 2000;
const SEARCH_NODES: usize = 150;
const WIDTH: usize = 100;

fn place(at: Place) -> Json {
    json!({ "extent": at.extent(), "line": at.excerpt(300) })
}

fn own_place(at: Option<Place>) -> Json {
    at.filter(|at| !at.is_in_library()).map(place).into()
}

pub(super) fn messages(messages: impl IntoIterator<Item = Message>) -> Json {
    let message = |message: Message| {
        let labels: Json = message.labels().map(|(at, text)| json!({ "place": place(at), "text": text })).collect();
        let severity = match message.severity() {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        json!({ "severity": severity, "text": message.text(), "labels": labels, "notes": message.notes() })
    };
    messages.into_iter().take(MOST_MESSAGES).map(message).collect()
}

fn figure(figure: Figure) -> Json {
    let figures = std::slice::from_ref(&figure);
    let matrices = if let Figure::Matrices(lines) = &figure { Some(lines) } else { None };
    json!({ "svg": picture::svg(figures), "latex": picture::latex(figures), "matrices": matrices })
}

fn figures(figures: impl IntoIterator<Item = Figure>) -> Json {
    figures.into_iter().map(figure).collect()
}

pub(super) fn one_figure(only: Figure) -> Json {
    json!({ "figure": figure(only) })
}

fn reading(reading: &Reading) -> Json {
    let signs: Json = reading.node_signs().into_iter().map(|sign| sign.map(figure)).collect();
    json!({ "figures": figures(reading.figures().into_iter().chain(reading.word_signs())), "signs": signs })
}

/// The first few, or why there is none.
pub(super) fn readings(session: &mut Session, input: Input, most: u64) -> Result<Json, Error> {
    let (question, most) = (session.pose(input)?, most.clamp(1, MOST_READINGS));
    let (found, outcome) = session.first(&question, most + 1, Detail::Signs);
    let (findings, remarks) = match outcome.is_complete {
        Err(error) => (None, error.messages()),
        Ok(_) if found.is_empty() => {
            let explanation = session.diagnose(&question);
            (explanation.summary(WIDTH), explanation.reasons())
        }
        Ok(_) => (None, Vec::new()),
    };
    let shown: Json = session.bound(Work::Printing, |_| found.iter().take(most as usize).map(reading).collect())?;
    Ok(
        json!({ "readings": shown, "hasMore": found.len() as u64 > most, "findings": findings, "messages": messages(remarks) }),
    )
}

pub(super) fn comparison(session: &mut Session, input: Input, numbers: [usize; 2]) -> Result<Json, Error> {
    let most = numbers[0].max(numbers[1]).min(MOST_READINGS as usize) as u64 + 1;
    let (found, _) = session.first(&session.pose(input)?, most, Detail::Tree);
    let pair = found.get(numbers[0]).zip(found.get(numbers[1]));
    let (first, second) = pair.ok_or_else(|| Message::error("these readings are no longer there"))?;
    session.bound(Work::Printing, |_| json!({ "differences": first.differences(second) }))
}

pub(super) fn chart(chart: &Chart) -> Json {
    let (edges, left) = chart.edges(MOST_EDGES);
    let edges = edges.into_iter().map(|edge| {
        let (span, gaps) = (edge.words.span, edge.words.gaps);
        json!({ "start": span.start, "end": span.end, "gaps": gaps, "label": edge.label, "summary": edge.summary })
    });
    let rules = chart.rules().map(|(name, at)| json!({ "name": name, "place": place(at) }));
    json!({ "words": chart.words(), "edges": edges.collect::<Json>(), "left": left, "rules": rules.collect::<Json>() })
}

pub(super) fn attempt(chart: &Chart, rule: usize, edges: &[usize]) -> Result<Json, Error> {
    let (mothers, remarks) = chart.try_rule(rule, edges)?;
    Ok(json!({ "mothers": figures(mothers), "messages": messages(remarks) }))
}

pub(super) fn type_card(grammar: &Grammar, name: &str) -> Result<Json, Error> {
    let Card { name, span, parents, subtypes, features, principles } = grammar.type_card(name)?;
    Ok(json!({
        "name": name,
        "place": own_place(Some(grammar.place(span))),
        "parents": parents,
        "subtypes": subtypes,
        "features": features,
        "principles": principles.into_iter().map(|at| place(grammar.place(at))).collect::<Json>(),
    }))
}

pub(super) fn item(item: &Item, verdict: Verdict) -> Json {
    let input @ (Input::Sentence(text) | Input::Query(text)) = item.input();
    json!({
        "input": { "text": text, "isQuery": matches!(input, Input::Query(_)) },
        "place": place(item.place()),
        "passed": verdict.grade == Grade::Passed,
        "messages": messages(verdict.messages),
    })
}

/// `outcome` is that of the last command: the choice that it asked for, or why it did not do all that it was told.
pub(super) fn trace(trace: &mut Trace, outcome: Result<Option<Choice>, Error>) -> Json {
    let lines = |lines: Vec<(String, Option<Place>)>| -> Json {
        lines.into_iter().map(|(text, at)| json!({ "text": text, "place": at.map(place) })).collect()
    };
    let (choice, complaints) = outcome.map_or_else(|error| (None, error.messages()), |choice| (choice, Vec::new()));
    let (choice, tableau) = (choice.or_else(|| trace.is_choosing().then(|| trace.choice().ok())?), trace.tableau());
    let goals = tableau.goals.into_iter().map(|(goal, matrix)| {
        json!({ "goal": matrix, "standing": goal.standing, "reason": goal.reason, "place": own_place(goal.place) })
    });
    json!({
        "step": trace.step_number(),
        "isOver": trace.is_over(),
        "lines": lines(trace.lines()),
        "changes": trace.changes(),
        "messages": messages(complaints.into_iter().chain(trace.failure())),
        "outcome": trace.built().map(|_| if trace.reading().is_some() { "an answer" } else { "an edge" }),
        "figures": figures(tableau.figures),
        "table": tableau.table,
        "symbols": tableau.symbols,
        "goals": goals.collect::<Json>(),
        "unlisted": tableau.unlisted,
        "choice": choice.map(|choice| json!({ "goal": choice.goal, "alternatives": lines(choice.alternatives) })),
        "breakpoints": trace.breakpoints(),
        "tree": figure(trace.search_tree(SEARCH_NODES).0),
    })
}
