//! DELPH-IN grammars in TDL (Copestake 2002), as constraints on types in an open world.
//!
//! A configuration names the files. Their definitions are lowered to the syntax tree, and the settings
//! that speak of features and rules are applied to the program that is made of it.

mod apply;
mod defaults;
mod definitions;
mod generation;
mod inheritance;
mod instances;
mod lexer;
mod mapping;
mod maxent;
mod morphology;
mod parser;
mod perl;
mod repp;
mod script;
mod settings;
mod tagger;
mod tokens;
mod transfer;
mod types;
mod vpm;
mod yadu;

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use crate::program::Program;
use crate::signature::World;
use crate::source::{self, Diagnostic, Diagnostics, Sources, Span};
use crate::syntax::ast::{Duty, Expr, Kind, Query};
use crate::syntax::{Conventions, Parsed, Tradition};
use definitions::{Definitions, Status};
pub(crate) use lexer::unquote;
use parser::{Lists, Parser};
use settings::Settings;

/// Where a folder has its configuration: ACE's, or else the LKB's.
pub(crate) const MAIN_FILES: [&str; 4] = ["config.tdl", "ace/config.tdl", SCRIPT, "lkb/script"];
const SCRIPT: &str = "script";

/// What a query needs.
pub(crate) struct Namespace {
    lists: Lists,
    /// The body of each instance that no type shares its name with.
    pub instances: FxHashMap<Box<str>, Span>,
    /// What holds of such a body by default.
    defaults: FxHashMap<Span, Vec<Expr>>,
    /// A warning for each entry that was left out for a mistake.
    pub omissions: Vec<Diagnostic>,
}

/// The grammar's files, as they are read.
struct Files<'a> {
    reader: &'a Reader,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    seen: FxHashSet<PathBuf>,
    /// See [`crate::program::Semantics::as_written`].
    as_written: FxHashMap<String, String>,
    /// No file was missing, and no error has stopped the reading.
    is_complete: bool,
    generator: Generator,
}

/// What becomes of the files that only a generator needs.
#[derive(Clone, Copy, PartialEq)]
enum Generator {
    Unmet,
    Met,
    LeftOut,
}

pub(crate) fn is_main_file(path: &Path) -> bool {
    path.ends_with(SCRIPT) || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tdl"))
}

type Compile<'a> = dyn Fn(Parsed, &Sources, &mut Diagnostics) -> Program + 'a;

/// `text` is the file at `path`: a configuration, a script, or the TDL file that includes the others.
/// A mistake in the files that only a generator needs does not keep the grammar from parsing.
pub(crate) fn grammar(
    path: &Path,
    (text, reader): (String, &Reader),
    compile: &Compile,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<(Program, Namespace)> {
    let attempt = |generator, sources: &mut Sources| {
        let (seen, as_written, mut found) = Default::default();
        let files =
            &mut Files { reader, sources, diagnostics: &mut found, seen, as_written, is_complete: true, generator };
        (read(path, text.clone(), compile, files), files.generator, found)
    };
    let (mut grammar, generator, mut found) = attempt(Generator::Unmet, sources);
    let fault = found.sorted().into_iter().find(|own| own.is_error()).filter(|_| generator == Generator::Met).cloned();
    let mut with_more = sources.clone();
    if let Some(fault) = fault
        && let (Some((mut program, namespace)), _, mut others) = attempt(Generator::LeftOut, &mut with_more)
        && others.errors() == 0
    {
        let warning = Diagnostic::warning(format!("{}, so the grammar cannot generate from an MRS", fault.message()));
        others.push(fault.labels().fold(warning, |warning, (span, _)| warning.at(span)));
        program.phrases.generation.fault = Some(fault);
        (grammar, found, *sources) = (Some((program, namespace)), others, with_more);
    }
    diagnostics.extend(found.sorted().into_iter().cloned());
    grammar
}

fn read(path: &Path, text: String, compile: &Compile, files: &mut Files) -> Option<(Program, Namespace)> {
    let mut definitions = Definitions::default();
    let settings = if path.ends_with(SCRIPT) {
        script::read(path, text, files)
    } else if settings::is_configuration(&text) || path.ends_with(MAIN_FILES[0]) {
        Settings::of_ace(path, text, files)
    } else {
        let (settings, whole) = (Settings::default(), files.add(path, text));
        definitions.read((path, whole), Status::Type, &settings.lists(), files);
        settings
    };
    let lists = settings.lists();
    for (path, status, span) in settings.files.iter().take_while(|_| files.is_complete).collect::<Vec<_>>() {
        if let Some(whole) = files.open_once(path, *span) {
            definitions.read((path, whole), *status, &lists, files);
        }
    }
    let first = definitions.types.values().flatten().next().map(|first| first.name.span);
    if files.is_complete && first.is_none() && files.diagnostics.errors() == 0 {
        files.give_up(Diagnostic::error(format!("`{}` leads to no type definition", path.display())));
    }
    let first = first.filter(|_| files.is_complete)?;
    let (spellings, tokeniser) =
        (morphology::spellings(&definitions, &settings, files), repp::tokeniser(&settings, files));

    types::excuse_list_types(&mut definitions, &settings, files.diagnostics);
    let omissions = instances::omit_broken_entries(&mut definitions, &settings);
    files.diagnostics.extend(omissions.iter().cloned());
    let conventions =
        Conventions { tradition: Tradition::Tdl, world: World::Open, is_acyclic: true, ..Conventions::default() };
    let signature = |definitions: &Definitions| types::options(definitions, &settings, first);
    let with_types = |statements, diagnostics: &mut Diagnostics| {
        let mut parsed = Parsed { conventions, signature: signature(&definitions), statements, ..Parsed::default() };
        let (types, unread) = (definitions.types.clone(), definitions.unread.clone());
        types::lower(Definitions { types, unread, ..Definitions::default() }, &mut parsed, diagnostics);
        compile(parsed, files.sources, diagnostics)
    };
    let resolved = defaults::resolve(&definitions, &settings, with_types, files.diagnostics);
    let mut defaults = FxHashMap::default();
    for (instance, terms) in definitions.instances.values_mut().zip(resolved) {
        instance.terms.extend_from_slice(&terms);
        defaults.insert(instance.body, terms);
    }
    let instances = definitions.instances.iter().filter(|((_, name), _)| !definitions.types.contains_key(name));
    let instances = instances.map(|((_, name), instance)| (name.clone(), instance.body)).collect();
    let namespace = Namespace { lists, instances, defaults, omissions };
    let patterns = mapping::Patterns::of(&definitions, &settings);
    let mut parsed = Parsed { conventions, signature: signature(&definitions), ..Parsed::default() };
    parsed.statements = instances::lower(&mut definitions, &settings, files.diagnostics);
    types::lower(definitions, &mut parsed, files.diagnostics);
    let mut program = compile(parsed, files.sources, files.diagnostics);
    program.phrases.tokeniser = tokeniser;
    apply::settings(&mut program, &settings, spellings, files);
    // These run the grammar, which must be sound for that.
    if files.diagnostics.errors() == 0 {
        program.phrases.tokens = tokens::read(&program, &settings, &patterns, files);
        program.phrases.filters = mapping::rules(&program, Duty::LexicalFilter, (&settings, &patterns), files);
        program.phrases.idioms = transfer::idioms(&program, &settings);
        program.phrases.expressions = transfer::expressions(&program, files);
        program.phrases.generation = generation::read(&program, (&settings, &patterns), files);
    }
    Some((program, namespace))
}

/// A description in TDL, which may name an instance among its terms.
pub(crate) fn query(namespace: &Namespace, sources: &Sources, span: Span) -> Result<Query, Diagnostic> {
    let parser = |span: Span| Parser::new(sources.text(span.file), span, &namespace.lists);
    let expand = |term: Expr| {
        let Some(&body) = term.as_name().and_then(|name| namespace.instances.get(&name.text)) else { return Ok(term) };
        let defaults = namespace.defaults.get(&body).into_iter().flatten().cloned();
        let terms = [parser(body).description()?].into_iter().chain(defaults).collect();
        Ok(with_own_tags(parser::all(terms, body)?, body))
    };
    let mut own = parser(span);
    let terms = own.description()?.into_conjuncts().into_iter().map(expand).collect::<Result<_, Diagnostic>>()?;
    if let Some(&pattern) = own.patterns.first() {
        return Err(Diagnostic::error("a query cannot have a regular expression").at(pattern));
    } else if let Some(&default) = own.defaults.spans.first() {
        return Err(Diagnostic::error("only a definition can have a default").at(default));
    }
    Ok(Query { subject: parser::all(terms, span)?, goals: None })
}

fn with_own_tags(mut instance: Expr, body: Span) -> Expr {
    instance.each_mut(&mut |part| {
        if let Kind::Variable(tag) = &mut *part.kind
            && &**tag != "_"
        {
            *tag = format!("{tag}·{body:?}").into();
        }
    });
    instance
}

impl Files<'_> {
    fn passes_over(&mut self, status: Status) -> bool {
        matches!(status, Status::Serving(Duty::Trigger | Duty::PostGeneration)) && !self.reads_for_generator()
    }

    fn reads_for_generator(&mut self) -> bool {
        self.generator = if self.generator == Generator::LeftOut { Generator::LeftOut } else { Generator::Met };
        self.generator == Generator::Met
    }

    fn add(&mut self, path: &Path, text: String) -> Span {
        self.seen.insert(self.reader.identity(path));
        self.as_written.extend(
            (!text.is_ascii()).then(|| source::unnormalised_strings(&self.reader.as_saved(path))).into_iter().flatten(),
        );
        let length = text.len();
        Span::new(self.sources.add(path.display().to_string(), text), 0..length)
    }

    /// `named_at` is the place that asks for the file.
    fn open(&mut self, path: &Path, named_at: Span) -> Option<Span> {
        let path = &tidy(path);
        match self.reader.read(path) {
            Ok(text) => return Some(self.add(path, text)),
            Err(error) => self.give_up(error.at(named_at)),
        }
        None
    }

    fn open_once(&mut self, path: &Path, named_at: Span) -> Option<Span> {
        let is_new = !self.seen.contains(&self.reader.identity(path));
        is_new.then(|| self.open(path, named_at)).flatten()
    }

    /// An inclusion may leave `.tdl` out.
    fn included(&self, path: &Path) -> PathBuf {
        let extended = path.with_added_extension("tdl");
        let is_whole =
            path.extension().is_some_and(|own| own == "tdl") || self.reader.has(path) && !self.reader.has(&extended);
        if is_whole { path.into() } else { extended }
    }

    fn give_up(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
        self.is_complete = false;
    }
}

/// Without `ace/..`, which every message would show.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path {
        if part == ".." && tidy.file_name().is_some() && !tidy.is_symlink() {
            tidy.pop();
        } else {
            tidy.push(part);
        }
    }
    tidy
}
