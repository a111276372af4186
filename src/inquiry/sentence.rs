//! From the text of a sentence, or of a lattice, to what is parsed.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;

use super::{Ending, Inquiry, Subject};
use crate::budget;
use crate::chart::{Lattice, first_gap};
use crate::error::Error;
use crate::grammar::Compiled;
use crate::import::yy;
use crate::program::{Duty, InputToken, Tokeniser, Word};
use crate::source::{Diagnostic, Span, first_invisible};

const MOST_NAMED: usize = 10;

impl Inquiry {
    pub fn sentence(grammar: &Arc<Compiled>, sentence: &str) -> Result<Inquiry, Error> {
        grammar.require_words()?;
        let (phrases, plain) = (&grammar.program.phrases, Tokeniser::default());
        let endless = |rule| Diagnostic::error("this rule of the tokeniser comes to no end on the sentence").at(rule);
        let tokeniser = phrases.tokeniser.as_ref().or(phrases.tokens.as_ref().map(|_| &plain));
        let tokens =
            tokeniser.map(|own| own.tokens(sentence)).transpose().map_err(|rule| grammar.error(endless(rule)))?;
        let inquiry = match tokens {
            Some(tokens) => Inquiry::of_tokens(grammar, sentence, tagged(grammar, tokens))?,
            None => Inquiry::about(grammar, sentence, split(grammar, sentence)?, Vec::new()),
        };
        // A grammar may have a root for each final mark.
        Ok(inquiry.under_root(sentence.trim_end().matches(|_| true).next_back()))
    }

    /// For a lattice in the YY format.
    pub fn yy(grammar: &Arc<Compiled>, text: &str) -> Result<Inquiry, Error> {
        grammar.require_words()?;
        let (program, mut sources) = (&grammar.program, grammar.sources.clone());
        if program.phrases.is_empty()
            || program.start.is_some()
            || program.signs.theory.is_some()
            || program.parses_by_configuration()
        {
            return Err(Diagnostic::error("only a grammar of phrase rules parses a lattice").into());
        }
        let whole = Span::new(sources.add("<input>", text.into()), 0..text.len());
        let read = yy::read(text, whole).map_err(|error| Error::new(error, &sources))?;
        let rules = program.phrases.lexical_rules.iter().map(|rule| &*program.code().relation(rule.call.relation).name);
        for (token, span) in &read {
            if let Some(name) = token.inflection.iter().flatten().find(|name| !rules.clone().contains(name.as_str())) {
                return Err(Error::new(
                    Diagnostic::error(format!("unknown lexical rule `{name}`")).at(*span),
                    &sources,
                ));
            }
        }
        let used: Vec<_> =
            read.iter().flat_map(|(own, _)| [own.vertices.start, own.vertices.end]).sorted().dedup().collect();
        let number = |vertex| used.partition_point(|&other| other < vertex);
        let renumbered = |(own, _): (InputToken, _)| InputToken {
            vertices: number(own.vertices.start)..number(own.vertices.end),
            ..own
        };
        Inquiry::of_tokens(grammar, text, read.into_iter().map(renumbered).collect())
    }

    fn of_tokens(grammar: &Arc<Compiled>, text: &str, tokens: Vec<InputToken>) -> Result<Inquiry, Error> {
        let (program, signature) = (&grammar.program, &grammar.program.signature);
        let lattice = match &program.phrases.tokens {
            Some(layout) => Lattice::mapped(program, layout, &tokens)
                .map_err(|stop| Ending::after(stop, program.code()).error(&grammar.sources))?,
            None => {
                let known = grammar.words()?;
                Lattice::plain(&tokens, |form| {
                    known.look_up(form).unwrap_or_else(|| Word::from_buf([signature.symbol(form)]))
                })
            }
        };
        let has_generics =
            program.phrases.tokens.is_some() && program.phrases.instances(Duty::Generic).next().is_some();
        let unknown = if has_generics { Vec::new() } else { unknown_tokens(grammar, &lattice)? };
        let subject = match lattice.last_vertex() == 0 || !unknown.is_empty() {
            true => hopeless(grammar, unknown)?,
            false => Subject::Sentence(lattice.words(signature), lattice),
        };
        Ok(Inquiry::about(grammar, text, subject, tokens))
    }

    fn about(grammar: &Arc<Compiled>, text: &str, subject: Subject, tokens: Vec<InputToken>) -> Inquiry {
        Inquiry {
            grammar: grammar.clone(),
            sources: grammar.sources.clone(),
            subject,
            text: text.into(),
            tokens,
            root_key: None,
        }
    }
}

fn tagged(grammar: &Compiled, mut tokens: Vec<InputToken>) -> Vec<InputToken> {
    if let Some(tagger) = grammar.program.phrases.tokens.as_ref().and_then(|layout| layout.tagger.as_ref()) {
        let tags = tagger.tag(&tokens.iter().map(|token| &*token.form).collect::<Vec<_>>());
        tokens.iter_mut().zip(tags).for_each(|(token, tag)| token.tags = vec![[tag, "1.0"].map(Into::into)]);
    }
    tokens
}

/// For a grammar without a tokeniser.
fn split(grammar: &Compiled, sentence: &str) -> Result<Subject, Error> {
    let (program, mut typed) = (&grammar.program, Vec::new());
    let needs_text = program.parses_by_configuration() || !program.parses_by_rewriting();
    Ok(match grammar.words()?.split(sentence, |text| typed.extend(needs_text.then_some(text))) {
        Ok(words) if words.is_empty() => hopeless(grammar, Vec::new())?,
        Ok(words) if program.parses_by_configuration() => {
            Subject::Configuration(words, typed.into_iter().inspect(|_| budget::tick()).map(Into::into).collect())
        }
        Ok(words) if program.parses_by_rewriting() => Subject::Rewriting(words),
        Ok(words) => {
            let lattice = Lattice::chain(&words, &typed, sentence);
            Subject::Sentence(words, lattice)
        }
        Err(words) => hopeless(grammar, words)?,
    })
}

/// None, if the known ones lead through the lattice.
fn unknown_tokens<'g>(grammar: &'g Compiled, lattice: &Lattice) -> Result<Vec<&'g str>, Error> {
    let (words, text) = (grammar.words()?, |spelling| grammar.program.signature.text(spelling));
    let is_known = |form: &str| form.split(' ').all(|word| words.look_up(word).is_some());
    let (known, unknown): (Vec<_>, Vec<_>) = lattice.tokens().partition(|(_, token)| is_known(text(token.spelling)));
    let gap = first_gap(lattice.last_vertex(), known.iter().map(|&(start, token)| [start, token.end]));
    Ok(unknown
        .into_iter()
        .filter(|&(start, _)| gap.is_some_and(|gap| start >= gap))
        .map(|(_, token)| text(token.spelling))
        .collect())
}

fn hopeless(grammar: &Compiled, words: Vec<&str>) -> Result<Subject, Error> {
    let known = grammar.words()?;
    let unknown = |word: &str| {
        let shown: String = word.chars().take(60).collect();
        let remark = Diagnostic::remark(format!("no reading: the word `{shown}` is unknown"));
        let invisible = first_invisible(word).map(|name| format!("it has an invisible character, {name}"));
        invisible.into_iter().fold(remark, Diagnostic::note).suggest(grammar.suggestion(known, word).as_deref())
    };
    let named: Vec<_> = IndexSet::<_>::from_iter(words).into_iter().take(MOST_NAMED).collect();
    let reasons = named.iter().copied().map(unknown).collect();
    Ok(Subject::Hopeless(named.into_iter().map(Into::into).collect(), reasons))
}
