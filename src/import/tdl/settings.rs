//! What a grammar's configuration says, by the names that ACE gives its settings.

use std::path::{Path, PathBuf};

use logos::Logos;
use rustc_hash::FxHashMap;

use super::definitions::Status;
use super::lexer::unquote;
use super::parser::Lists;
use super::{Files, tidy};
use crate::source::{Diagnostic, Span, closest};
use crate::syntax::ast::{Duty, Name};

/// Those that Sortal obeys, or refuses.
const KNOWN: &str = "grammar-top variable-property-mapping preprocessor preprocessor-modules parse-node-labels \
    irregular-forms orth-path semantics-path label-path parsing-roots semarg-type handle-type top-type list-type \
    cons-type null-type diff-list-type deleted-daughters mrs-deleted-roles invent-ltop ortho-max-rules enable-icons \
    icons-left icons-right spanning-only-rules token-mapping idiom-rules cleanup-rules irregular-forms-only \
    top-path lex-rule-suffix lexical-depth simple-labels string-type list-head list-tail diff-list-list diff-list-last \
    description-persistence rule-args-path hook-path mrs-rels-list mrs-hcons-list mrs-icons-list top-hcons-type \
    irregular-form-rule-suffix parsing-packing-restrictor token-type token-form-path token-from-path token-to-path \
    token-id-path token-postags-path token-posprobs-path lexicon-tokens-path lexicon-last-token-path \
    lattice-mapping-input-path lattice-mapping-output-path lattice-mapping-context-path lattice-mapping-position-path \
    english-pos-tagger post-model-path non-idiom-root chart-dependencies maxent-model semantic-interface-2016 \
    process-chart-dependencies-before-lexical-parsing robustness-marker-path robustness-marker-type \
    generation-roots generation-packing-restrictor generation-trigger-rules generation-ignore-signs \
    generation-ignore-lexemes generation-ignore-rules generic-les-for-semantic-index skolem-feature rule-rels-path";

/// Those that change no result. They are for ACE's speed or its messages, say what Sortal works out itself, or take effect
/// only with transfer. `fragment-only-rules` needs a flag of ACE's.
const IDLE: &str = "version quickcheck-code quickcheck-instance hyper-active-rules \
    simplify-lexicon extra-erg-dag-stash generalize-edge-top-types freezer-megabytes ortho-warn-on-max-rules \
    fragment-only-rules index-accessibility-filtering generic-les-by-part-of-speech generics-overwrite-orth \
    lex-rels-path lex-carg-path lex-pred-path semantic-interface semantic-interface-top-type \
    transfer-qeq-bridge input-relation-prefix recursive-label-path-in-sign";

/// The settings that are on or off, and the words for that.
const SWITCHES: &str = "invent-ltop enable-icons irregular-forms-only simple-labels token-mapping english-pos-tagger \
    process-chart-dependencies-before-lexical-parsing";
const ON: [&str; 5] = ["yes", "true", "enabled", "on", "t"];
const OFF: [&str; 5] = ["no", "false", "disabled", "off", "nil"];

/// Those that would change a result, each with how.
const IGNORED: [(&str, &str); 4] = [
    ("generation-fixup-rules", "an MRS is generated from as it is"),
    ("recursive-label-path-in-label", "a label shows no gap"),
    ("ubertag-model", "there may be readings that ACE filters out"),
    ("transfer", "this is read as a grammar for parsing"),
];

#[derive(Default)]
pub(super) struct Settings {
    pub values: FxHashMap<Box<str>, Vec<Name>>,
    /// The TDL files, each with what it holds unless it says otherwise, and the place that names it.
    pub files: Vec<(PathBuf, Status, Span)>,
    /// The files that the configuration itself includes as types. Transfer rules need them.
    transfer_types: Vec<(PathBuf, Status, Span)>,
    /// What the names of other files are relative to.
    pub folder: PathBuf,
    /// They are the LKB's, and not ACE's.
    pub is_script: bool,
}

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
enum Token {
    #[token(":=")]
    Is,
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    Text,
    /// The last of a setting has its dot.
    #[regex(r#":?[^\s;":=]+"#)]
    Word,
}

/// Whether the text is a configuration, and not the definitions themselves.
pub(super) fn is_configuration(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with("grammar-top"))
}

/// The warning for a setting that Sortal neither obeys nor knows to be idle.
fn objection(key: &Name, values: &[Name]) -> Option<Diagnostic> {
    let all = || KNOWN.split_whitespace().chain(IDLE.split_whitespace()).chain(IGNORED.map(|(name, _)| name));
    let is_one_of = |words: [&str; 5], value: &Name| words.contains(&&*value.text.to_lowercase());
    let (is_off, is_switch) =
        (values.iter().all(|value| is_one_of(OFF, value)), SWITCHES.split_whitespace().any(|name| *name == *key.text));
    if let Some(value) = values.last().filter(|value| is_switch && !is_off && !is_one_of(ON, value)) {
        return Some(Diagnostic::warning("expected `yes` or `no`, so this is off").at(value.span));
    }
    let warning = match IGNORED.iter().find(|(name, _)| **name == *key.text) {
        Some((name, effect)) if !is_off => Diagnostic::warning(format!("`{name}` is not supported, so {effect}")),
        _ if all().any(|name| *name == *key.text) => return None,
        _ => Diagnostic::warning(format!("unknown setting `{}`", key.text)).suggest(closest(&key.text, all())),
    };
    Some(warning.at(key.span))
}

impl Settings {
    pub fn of_script() -> Settings {
        Settings { is_script: true, ..Settings::default() }
    }

    pub fn of_ace(path: &Path, text: String, files: &mut Files) -> Settings {
        let mut settings = Settings { folder: path.with_file_name(""), ..Settings::default() };
        let whole = files.add(path, text);
        settings.read(whole, files);
        match settings.path("grammar-top") {
            Some((top, span)) => {
                settings.files.push((top, Status::Type, span));
                settings.assume_defaults(span, files);
            }
            None => files.give_up(Diagnostic::error(format!("`{}` has no `grammar-top`", path.display()))),
        }
        match settings.path("parse-node-labels") {
            Some((path, span)) if files.reader.has(&path) => settings.files.push((path, Status::Label, span)),
            Some((_, span)) => {
                files.diagnostics.push(Diagnostic::warning("there is no such file, so trees have no labels").at(span))
            }
            None => {}
        }
        if let ([top], []) = (settings.all("grammar-top"), settings.all("parsing-roots")) {
            files
                .diagnostics
                .push(Diagnostic::warning("there are no `parsing-roots`, so any sign is a sentence").at(top.span));
        }
        let refusal =
            |name: &Name| Diagnostic::error("rewriting an MRS by `cleanup-rules` is not supported").at(name.span);
        files.diagnostics.extend(settings.all("cleanup-rules").first().map(refusal));
        for (key, status) in [("idiom-rules", Duty::Idiom), ("generation-trigger-rules", Duty::Trigger)]
            .map(|(key, duty)| (key, Status::Serving(duty)))
        {
            if let Some((path, span)) = settings.path(key).filter(|_| !files.passes_over(status)) {
                settings.files.append(&mut settings.transfer_types);
                settings.files.push((path, status, span));
            }
        }
        settings
    }

    /// Sets the defaults that ACE has and the LKB lacks.
    fn assume_defaults(&mut self, span: Span, files: &Files) {
        const IRREGULAR: &str = "../irregs.tab";
        let has_table = self.all("irregular-forms").is_empty() && files.reader.has(&tidy(&self.folder.join(IRREGULAR)));
        let table = has_table.then_some(("irregular-forms", IRREGULAR));
        for (key, value) in [("invent-ltop", "yes"), ("ortho-max-rules", "7")].into_iter().chain(table) {
            let values = self.values.entry(key.into()).or_default();
            values.extend(values.is_empty().then(|| Name { text: value.into(), span }));
        }
    }

    fn read(&mut self, whole: Span, files: &mut Files) {
        let (text, mut statement) = (files.sources.text(whole.file).to_owned(), Vec::<Name>::new());
        let mut is_in_tdl = false;
        for (token, range) in Token::lexer(&text).spanned() {
            let (word, span) = (&text[range.clone()], Span::new(whole.file, range));
            let (word, is_last) = match token {
                Ok(Token::Text) => (unquote(word), false),
                _ => word.strip_suffix('.').map_or((word.into(), false), |word| (word.into(), true)),
            };
            statement.extend((!word.is_empty()).then_some(Name { text: word, span }));
            if is_last {
                match statement.first().map(|first| &*first.text) {
                    Some(mark @ (":begin" | ":end")) => {
                        is_in_tdl = mark == ":begin" && statement.get(1).is_none_or(|kind| &*kind.text != ":config")
                    }
                    Some(":include") if is_in_tdl && let [_, file] = &statement[..] => {
                        let path = files.included(&self.folder.join(&*file.text));
                        self.transfer_types.push((path, Status::Type, file.span));
                    }
                    _ if is_in_tdl => {}
                    _ => self.obey(&statement, files),
                }
                statement.clear();
            }
        }
        if let Some(last) = statement.last() {
            files.give_up(Diagnostic::error("expected a `.` after this").at(last.span));
        }
    }

    fn obey(&mut self, statement: &[Name], files: &mut Files) {
        let is_sign = |word: &Name| &*word.text == ":=";
        match statement {
            [] => {}
            [keyword, file] if keyword.text.trim_start_matches(':') == "include" => {
                if let Some(whole) = files.open_once(&files.included(&self.folder.join(&*file.text)), file.span) {
                    self.read(whole, files);
                }
            }
            [_, _, values @ ..] if let Some(second) = values.iter().position(is_sign) => {
                files.give_up(Diagnostic::error("expected a `.` after this").at(statement[second].span));
            }
            [key, sign, values @ ..] if is_sign(sign) => {
                files.diagnostics.extend(objection(key, values));
                self.values.insert(key.text.clone(), values.into());
            }
            [first, ..] => files.give_up(Diagnostic::error("expected `setting := value.`").at(first.span)),
        }
    }

    /// As written.
    pub fn all(&self, key: &str) -> &[Name] {
        debug_assert!(KNOWN.split_whitespace().any(|known| known == key), "`{key}` is not listed");
        self.values.get(key).map_or(&[], Vec::as_slice)
    }

    /// As names of the grammar, which have no case.
    pub fn names(&self, key: &str) -> Vec<Name> {
        self.all(key).iter().map(|name| Name { text: name.text.to_lowercase().into(), span: name.span }).collect()
    }

    pub fn name(&self, key: &str) -> Option<Box<str>> {
        self.names(key).pop().map(|name| name.text)
    }

    pub fn name_or(&self, key: &str, default: &str) -> Box<str> {
        self.name(key).unwrap_or_else(|| default.into())
    }

    pub fn is_on(&self, key: &str) -> bool {
        self.name(key).is_some_and(|value| ON.contains(&&*value))
    }

    pub fn path(&self, key: &str) -> Option<(PathBuf, Span)> {
        self.all(key).first().map(|name| (self.folder.join(&*name.text), name.span))
    }

    /// The features of a list's cell.
    pub fn cell(&self) -> [Box<str>; 2] {
        [self.name_or("list-head", "first"), self.name_or("list-tail", "rest")]
    }

    pub fn lists(&self) -> Lists {
        Lists {
            list_type: self.name("list-type"),
            difference_type: self.name("diff-list-type"),
            list: self.name_or("diff-list-list", "list"),
            last: self.name_or("diff-list-last", "last"),
        }
    }
}
