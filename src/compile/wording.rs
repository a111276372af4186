//! How a goal that the compiler split off was written, so that an answer can show it as a condition.

use super::description::{Description, Form, VariableInfo};
use super::emit::Emitter;
use super::formula::Formula;
use crate::import::ale;
use crate::program::Piece;
use crate::source::{Sources, Span};
use crate::syntax::tokens;

pub(super) struct Wording<'a> {
    sources: &'a Sources,
    /// The variables that are arguments, with their positions.
    shared: Vec<(usize, &'a VariableInfo)>,
    pieces: Vec<Piece>,
    is_prolog: bool,
}

impl<'a> Wording<'a> {
    /// The shared variables are the arguments from `first` on.
    pub fn new(emitter: &'a Emitter, shared: &[Description], first: usize) -> Self {
        let info = |shared: &Description| match shared.form {
            Form::Variable(variable) => Some(&emitter.variables[variable]),
            _ => None,
        };
        Wording {
            sources: emitter.sources,
            shared: (first..).zip(shared.iter().filter_map(info)).collect(),
            pieces: Vec::new(),
            is_prolog: emitter.strategy.has_prolog,
        }
    }

    pub fn finish(self) -> Box<[Piece]> {
        self.pieces.into()
    }

    pub fn piece(mut self, piece: Piece) -> Self {
        self.pieces.push(piece);
        self
    }

    pub fn text(mut self, text: &str) -> Self {
        match self.pieces.last_mut() {
            Some(Piece::Text(last)) => last.push_str(text),
            _ => self.pieces.push(Piece::Text(text.into())),
        }
        self
    }

    /// The text on one line. Its own variables get a `_`, which keeps them apart from an answer's.
    pub fn source(mut self, span: Span) -> Self {
        let (text, mut end) = (self.sources.text(span.file), span.range().start);
        let tokens: Vec<_> =
            if self.is_prolog { ale::tokens(text, span).collect() } else { tokens(text, span).collect() };
        let [closed, open] = unmatched(text, &tokens);
        self = self.text(&"(".repeat(closed));
        for (token, name) in tokens {
            let start = token.range().start;
            if start < end {
                continue;
            }
            // A variable without a name stands for the call that it was made for, and is later than those in it.
            let argument = self.shared.iter().copied().rfind(|(_, info)| match &*info.name {
                "" => info.first.file == span.file && info.first.range().start == start,
                own => Some(own) == name,
            });
            self = self.text(if start > end { " " } else { "" });
            end = argument.filter(|(_, info)| info.name.is_empty()).map_or(token, |(_, info)| info.first).range().end;
            self = match (argument, name) {
                (Some((position, _)), _) => self.piece(Piece::Operand(position)),
                (None, Some(name)) if name != "_" => {
                    self.piece(Piece::Own(format!("_{}", name.trim_start_matches('_'))))
                }
                _ => self.text(&text[token.range()]),
            };
        }
        self.text(&")".repeat(open))
    }

    pub fn implication(self, [antecedent, consequent]: &[Formula; 2]) -> Self {
        self.text("implies((").test(antecedent).text("), (").test(consequent).text("))")
    }

    fn test(self, test: &Formula) -> Self {
        match test {
            Formula::Literal(literal) if literal.is_negated => {
                self.text("implies((").source(literal.span).text("), (fail))")
            }
            Formula::Literal(literal) => self.source(literal.span),
            Formula::All(tests) => match tests.split_first() {
                Some((first, rest)) => {
                    rest.iter().fold(self.test(first), |wording, test| wording.text(", ").test(test))
                }
                None => self.text("true"),
            },
            Formula::Any(tests) if let [only] = &tests[..] => self.test(only),
            Formula::Any(_) => match test.as_implication() {
                Some(sides) => self.implication(&sides),
                None => self.text("fail"),
            },
        }
    }
}

/// How many parentheses the tokens close without having opened them, and how many they leave open. The span of an
/// expression leaves out those around its first and last operands.
fn unmatched(text: &str, tokens: &[(Span, Option<&str>)]) -> [usize; 2] {
    tokens.iter().fold([0, 0], |[closed, open], (token, _)| match &text[token.range()] {
        "(" => [closed, open + 1],
        ")" if open == 0 => [closed + 1, 0],
        ")" => [closed, open - 1],
        _ => [closed, open],
    })
}
