//! The grammar that a document is a part of, compiled from what the editor has.

use std::path::{Path, PathBuf};

use ls_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, PublishDiagnosticsParams, Range, Uri};
use rustc_hash::{FxHashMap, FxHashSet};

use super::text::{Documents, Locator, identity};
use crate::api::{Grammar, Loader, Message, Options, Severity, main_file, read_text};

/// A main file is looked for in a document's folder, and so many above it.
const LEVELS: usize = 2;
const MOST_NEIGHBOURS: usize = 50;

pub(super) struct Project {
    pub main: PathBuf,
    /// The last one that compiled, since a text that is being typed seldom does.
    pub grammar: Option<Grammar>,
    /// All that it has read or tried to, with links followed.
    files: FxHashSet<PathBuf>,
    /// The files whose messages the editor shows.
    marked: FxHashSet<Uri>,
}

impl Project {
    /// The first grammar nearby that reads the document, or else the document on its own.
    pub fn of(document: &Path, documents: &Documents) -> (Project, Vec<PublishDiagnosticsParams>) {
        let compiled = |main: PathBuf| {
            let mut project =
                Project { main, grammar: None, files: FxHashSet::default(), marked: FxHashSet::default() };
            let reports = project.compile(documents);
            (project, reports)
        };
        let folders = document.ancestors().skip(1).take(1 + LEVELS);
        let mains = folders.flat_map(|folder| main_file(folder).ok().into_iter().chain(outermost(folder, document)));
        let mut others = mains.filter(|main| main != document && main.is_file()).map(compiled);
        others.find(|(project, _)| project.reads(document)).unwrap_or_else(|| compiled(document.into()))
    }

    pub fn reads(&self, path: &Path) -> bool {
        self.files.contains(&identity(path))
    }

    /// Returns the messages for each file that has some, or has had.
    pub fn compile(&mut self, documents: &Documents) -> Vec<PublishDiagnosticsParams> {
        let loader = documents.iter().fold(Loader::new(), |loader, (path, text)| loader.file(path, text));
        let loaded = loader.load(&self.main);
        self.files = loader.files().paths().map(identity).collect();
        let warnings = loaded.and_then(|grammar| self.grammar.insert(grammar).warnings(&Options::default()));
        self.report(&warnings.unwrap_or_else(|error| error.messages()), documents)
    }

    /// For when none of its files is open any more, or it has become a part of another.
    pub fn withdraw(mut self) -> Vec<PublishDiagnosticsParams> {
        self.report(&[], &Documents::default())
    }

    fn report(&mut self, messages: &[Message], documents: &Documents) -> Vec<PublishDiagnosticsParams> {
        let mut locator = Locator::new(documents);
        let mut by_file: FxHashMap<_, _> = self.marked.drain().map(|uri| (uri, Vec::new())).collect();
        for (uri, message) in messages.iter().filter_map(|one| self.message(one, &mut locator)) {
            by_file.entry(uri).or_default().push(message);
        }
        self.marked.extend(by_file.iter().filter(|(_, messages)| !messages.is_empty()).map(|(uri, _)| uri.clone()));
        by_file.into_iter().map(|(uri, messages)| PublishDiagnosticsParams::new(uri, messages, None)).collect()
    }

    /// One without a place stands at the top of the main file.
    fn message(&self, diagnostic: &Message, locator: &mut Locator) -> Option<(Uri, ls_types::Diagnostic)> {
        let labels: Vec<_> =
            diagnostic.labels().filter_map(|(place, text)| Some((locator.locate(&place)?, text))).collect();
        let Location { uri, range } = match labels.first() {
            Some((first, _)) => first.clone(),
            None => Location::new(Uri::from_file_path(&self.main)?, Range::default()),
        };
        let related = labels.into_iter().filter(|(_, text)| !text.is_empty());
        let lines: Vec<_> =
            [diagnostic.text()].into_iter().chain(diagnostic.notes().iter().map(String::as_str)).collect();
        let message = ls_types::Diagnostic {
            range,
            severity: Some(if diagnostic.severity() == Severity::Error {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            }),
            source: Some("sortal".into()),
            message: lines.join("\n"),
            related_information: Some(
                related
                    .map(|(location, text)| DiagnosticRelatedInformation { location, message: text.into() })
                    .collect(),
            ),
            ..Default::default()
        };
        Some((uri, message))
    }
}

/// The files in the folder that may include the document, those that do so through others first.
fn outermost(folder: &Path, document: &Path) -> Vec<PathBuf> {
    let (mut found, mut done) = (indexmap::IndexSet::from([document.to_owned()]), 0);
    while let Some(inner) = found.get_index(done) {
        found.extend(includers(folder, inner));
        done += 1;
    }
    found.into_iter().skip(1).rev().collect()
}

/// The files of the same kind in the folder that mention the document's name in an inclusion.
fn includers(folder: &Path, document: &Path) -> Vec<PathBuf> {
    let name = document.file_stem().unwrap_or_default().to_string_lossy();
    let includes =
        |line: &str| (line.contains("include") || line.trim_start().starts_with(":-")) && line.contains(&*name);
    let neighbours = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut found: Vec<_> = neighbours
        .filter(|path| path.extension() == document.extension() && path.is_file())
        .take(MOST_NEIGHBOURS)
        .collect();
    found.retain(|path| read_text(path).is_ok_and(|text| text.lines().any(includes)));
    found.sort();
    found
}
