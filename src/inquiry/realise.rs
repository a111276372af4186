//! The sentences that have a meaning.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::{Ending, Workspace};
use crate::budget::{self, Limit, Limits};
use crate::chart::{Miss, Realiser, Reduce, Terms};
use crate::engine::Stop;
use crate::import::nltk::logic::{self, Syntax};
use crate::program::{Program, Tradition};
use crate::render::failure::Work;
use crate::render::{mrs, nltk, term, title};
use crate::semantics::{self, Mrs};
use crate::signature::{Feature, Signature, Sort};
use crate::source::Diagnostic;
use crate::store::{Frozen, Keep, Store};

pub(crate) enum Meaning {
    /// With the paths at which a sign has it.
    Term(Frozen, Vec<Vec<Feature>>),
    Mrs(Mrs),
}

impl Meaning {
    /// The paths are those of the grammar, or else this one. A grammar in TDL has none.
    pub fn paths(program: &Program, given: Option<Vec<Feature>>) -> Result<Vec<Vec<Feature>>, Diagnostic> {
        let refusal = |message: &str, help: &str| Err(Diagnostic::error(message).help(help));
        let paths = given.map_or_else(|| program.meaning_paths(), |path| vec![path]);
        match program.conventions.tradition {
            _ if program.start.is_some() || program.parses_by_rewriting() || program.parses_by_configuration() => {
                refusal(
                    "this grammar cannot generate from a meaning",
                    "that takes phrase rules, or `phonology` with principles",
                )
            }
            Tradition::Tdl if let Some(fault) = &program.phrases.generation.fault => Err(fault.clone()),
            Tradition::Tdl if program.semantics.is_none() => {
                refusal("the grammar has no MRS", "set `semantics-path` in its configuration")
            }
            Tradition::Tdl => Ok(Vec::new()),
            _ if !paths.is_empty() => Ok(paths),
            Tradition::Sortal => {
                refusal("the grammar does not say where a sign has its meaning", "add a line such as `semantics sem.`")
            }
            _ => refusal("the grammar does not say where a sign has its meaning", "name the place with `--path`"),
        }
    }

    pub fn of_sign(program: &Program, sign: &Frozen, paths: &[Vec<Feature>]) -> Meaning {
        if program.conventions.tradition == Tradition::Tdl {
            return Meaning::Mrs(semantics::mrs(program, sign).unwrap_or_default());
        }
        let own = semantics::meaning(&mut Store::new(&program.signature, Sort::BOTTOM), sign, paths);
        Meaning::Term(
            reduction(program).map_or_else(|| own.clone(), |reduce| reduce(&program.signature, &own)),
            paths.into(),
        )
    }
}

fn reduction(program: &Program) -> Option<Reduce> {
    let reduce: Reduce = |signature, value| {
        let is_computed = matches!(value.sort(value.roots()[0]), Sort::Str(_))
            || signature.arity(value.sort(value.roots()[0])).is_some();
        let computed = is_computed.then(|| nltk_value(signature, &nltk::category(signature, value)).ok()).flatten();
        computed.unwrap_or_else(|| nltk::evaluated(signature, value))
    };
    (program.conventions.tradition == Tradition::Nltk).then_some(reduce)
}

/// Of a lambda term, with its angle brackets or without, or else of a tuple or a set.
pub(crate) fn nltk_value(signature: &Signature, text: &str) -> Result<Frozen, Diagnostic> {
    let (text, mut store) = (text.trim(), Store::new(signature, Sort::BOTTOM));
    let inner = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(text);
    let members = text.strip_prefix(['(', '{']).and_then(|rest| rest.strip_suffix([')', '}']));
    let root = match (logic::parse(inner, Syntax::of(inner)), members) {
        (Ok(mut logic), _) => {
            logic.reduce();
            logic.structure(&mut store)
        }
        (_, Some(members)) => {
            let members = members.split(',').map(str::trim).filter(|member| !member.is_empty());
            let nodes = members
                .map(|own| store.make(if own.starts_with('?') { Sort::TOP } else { Sort::Str(signature.symbol(own)) }))
                .collect_vec();
            store.make_list(&nodes)
        }
        (Err((fault, _)), None) => return Err(Diagnostic::error(format!("`{inner}` is no lambda term: {fault}"))),
    };
    Ok(store.freeze(&[root], Keep::Value))
}

impl Workspace<'_> {
    /// Hands out each sentence once. With the ending comes why there was none. If `only` has the letters
    /// of a sentence, others may be left out.
    pub fn realise(
        &mut self,
        (meaning, only): (&Meaning, Option<&str>),
        take: &mut dyn FnMut(&str) -> ControlFlow<()>,
    ) -> (Ending, Vec<Diagnostic>) {
        let program = self.program;
        let outcome = budget::within(&Limits::NONE, || {
            let mut realiser = self.realiser.take().map_or_else(|| Realiser::new(program.code(), self.settings), Ok)?;
            let miss = match meaning {
                Meaning::Mrs(mrs) => realiser.realise(mrs, take),
                Meaning::Term(term, paths) => {
                    let mut terms = Terms::new(&program.signature, term, paths.clone(), reduction(program));
                    terms.only = only.map(Into::into);
                    realiser.express(terms, take)
                }
            };
            realiser.tidy();
            // Work that was cut off may have left its caches half made.
            self.realiser = matches!(miss, Ok(_) | Err(Stop::Error(_))).then_some(realiser);
            miss
        });
        match outcome {
            Err(limit) | Ok(Err(Stop::Limit(limit))) => (Ending::unfinished(limit, Work::Search), Vec::new()),
            Ok(Err(stop)) => (Ending::after(stop, program.code()), Vec::new()),
            Ok(Ok(Some(Miss::Endless(rule, words)))) if words.is_empty() => {
                (Ending::after(Stop::Loop(rule), program.code()), Vec::new())
            }
            Ok(Ok(Some(miss @ Miss::Endless(..)))) => {
                (Ending::CutOff(Limit::Loop, reasons(program, miss).remove(0)), Vec::new())
            }
            Ok(Ok(miss)) => (Ending::Exhausted, miss.map(|miss| reasons(program, miss)).unwrap_or_default()),
        }
    }
}

fn reasons(program: &Program, miss: Miss) -> Vec<Diagnostic> {
    let nearest = |sentence: String| Diagnostic::remark(format!("no sentence: the nearest miss is `{sentence}`"));
    let reason = match miss {
        Miss::Unexpressed(parts) => {
            let reason = |(name, meant): (_, Option<String>)| {
                Diagnostic::remark(format!("no sentence: no word expresses `{name}`")).suggest(meant.as_deref())
            };
            return parts.into_iter().map(reason).collect();
        }
        Miss::Term(sentence, _) if program.conventions.tradition == Tradition::Nltk => nearest(sentence),
        Miss::Term(sentence, own) => {
            nearest(sentence).note(format!("it means {}", term::value(&program.signature, &own, own.roots()[0])))
        }
        Miss::Mrs(sentence, own) => nearest(sentence).note(format!("it means {}", mrs::simple(&own))),
        Miss::Constituent(words, lacking) if lacking.is_empty() => {
            nearest(words).note("it has all the predications, but fits no root")
        }
        Miss::Constituent(words, lacking) => {
            let reason =
                nearest(words).note(format!("it lacks {}", lacking.iter().map(|name| format!("`{name}`")).join(", ")));
            if program.phrases.generation.needs_triggers {
                reason.help("a word without a meaning needs a trigger rule")
            } else {
                reason
            }
        }
        Miss::Endless(rule, words) => {
            let rule = program.code().relation(rule);
            let error = Diagnostic::error(format!(
                "there is no end to the sentences: {} can add `{words}` again and again",
                title(rule)
            ));
            error.at(rule.span).help("give that a meaning, or let it be added only once")
        }
    };
    vec![reason]
}
