//! Each reader as a function of bytes, for `cargo fuzz`. It is public for that alone, and no part of the library.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use crate::api::scope::{Description, Descriptions, Excerpt, Method};
use crate::api::{Error, Generation, Grammar, Input, Lines, Loader, Message, Options, Preferences, Session, Suite};
use crate::source;

const PATIENCE: Duration = Duration::from_millis(50);

/// What the bytes are to an example.
enum Role {
    /// They take the place of this file.
    File(&'static str),
    /// They are the file that this setting names.
    Setting(&'static str),
    Meaning,
    Query,
    Sentence,
    Lattice,
    Suite,
    Profile,
    Treebank,
    Scope,
}

/// Each with the main file of its example.
const READERS: [(&str, &str, Role); 28] = [
    ("tfl", "first/first.tfl", Role::File("first.tfl")),
    ("nltk", "first/first.fcfg", Role::File("first.fcfg")),
    ("ale", "trale/theory.pl", Role::File("theory.pl")),
    ("signature", "trale/theory.pl", Role::File("signature")),
    ("tdl", "tdl/alone.tdl", Role::File("alone.tdl")),
    ("config", "tdl/config.tdl", Role::File("config.tdl")),
    ("script", "tdl/script", Role::File("script")),
    ("affixes", "tdl/config.tdl", Role::File("inflection.tdl")),
    ("irregs", "tdl/config.tdl", Role::File(".tab")),
    ("repp", "tdl/config.tdl", Role::File(".rpp")),
    ("vpm", "tdl/config.tdl", Role::File(".vpm")),
    ("mapping", "tokens/config.tdl", Role::File("mapping.tdl")),
    ("mem", "tokens/config.tdl", Role::File(".mem")),
    ("hmm", "tokens/config.tdl", Role::Setting("english-pos-tagger := yes. post-model-path")),
    ("yy", "tokens/config.tdl", Role::Lattice),
    ("text", "tokens/config.tdl", Role::Sentence),
    ("mrs", "tokens/config.tdl", Role::Meaning),
    ("meaning", "translate-de/translate-de.tfl", Role::Meaning),
    ("trigger", "tokens/config.tdl", Role::Setting("generation-trigger-rules")),
    ("smi", "tokens/config.tdl", Role::Setting("semantic-interface-2016")),
    ("query", "first/first.tfl", Role::Query),
    ("ale-query", "trale/theory.pl", Role::Query),
    ("tdl-query", "tdl/config.tdl", Role::Query),
    ("sentence", "tdl/config.tdl", Role::Sentence),
    ("suite", "first/first.tfl", Role::Suite),
    ("profile", "tdl/config.tdl", Role::Profile),
    ("conllu", "german/german.tfl", Role::Treebank),
    ("scope", "first/first.tfl", Role::Scope),
];

fn examples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")
}

/// Returns the message that a user would see, if any. No input may make it panic or hang.
/// Some readers need files, which it writes in `scratch`.
pub fn feed(reader: &str, data: &[u8], scratch: &Path) -> Option<String> {
    static GRAMMARS: [OnceLock<Grammar>; READERS.len()] = [const { OnceLock::new() }; READERS.len()];
    let position = READERS.iter().position(|(name, ..)| *name == reader).expect("there is such a reader");
    let (main, role) = (examples().join(READERS[position].1), &READERS[position].2);
    let grammar = || GRAMMARS[position].get_or_init(|| Grammar::load(&main).expect("the example compiles"));
    let (text, options) =
        (source::decode(data).ok()?, Options { max_answers: Some(3), timeout: PATIENCE, ..Options::default() });
    let outcome = match role {
        Role::File(name) => replace(Loader::new(), &main, (name, &text), &options),
        Role::Setting(key) => {
            let settings = format!("{}{key} := fuzz.tdl.", std::fs::read_to_string(&main).ok()?);
            replace(Loader::new().file(&main, settings), &main, ("fuzz.tdl", &text), &options)
        }
        Role::Meaning => {
            let wanted = Generation { meaning: Some(text), ..Generation::default() };
            Session::new(grammar(), &options).generate(&wanted, |_| std::ops::ControlFlow::Continue(()))
        }
        Role::Lattice => Session::new(grammar(), &options).count(Input::Lattice(&text)).map(drop),
        Role::Query => grammar().query(&text, &options).map(drop),
        Role::Sentence => grammar().parse(&text, &options).map(drop),
        Role::Suite => Suite::from_text(grammar(), &text).map(|suite| test(grammar(), &suite, &options)),
        Role::Profile => {
            for (table, text) in
                ["relations", "item", "parse", "result"].into_iter().zip(text.split("\n--\n").chain([""; 4]))
            {
                std::fs::write(scratch.join(table), text).ok()?;
            }
            Suite::load(grammar(), scratch).map(|suite| test(grammar(), &suite, &options))
        }
        Role::Treebank => {
            std::fs::write(scratch.join("fuzz.conllu"), data).ok()?;
            Preferences::load(grammar(), &scratch.join("fuzz.conllu")).map(drop)
        }
        Role::Scope => Descriptions::new(Lines::new(data).ok()?).flatten().try_for_each(|one| scope(one, &options)),
    };
    outcome.err().map(|error| error.to_string())
}

fn replace(loader: Loader, main: &Path, (name, text): (&str, &str), options: &Options) -> Result<(), Error> {
    let folder = main.parent().unwrap_or(main);
    let others = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let replaced = others.chain([folder.join(name)]).filter(|path| path.to_string_lossy().ends_with(name));
    let is_allowed = |path: &Path| Loader::new().identity(path).starts_with(examples());
    let guard =
        move |path: &Path| is_allowed(path).then_some(()).ok_or_else(|| Message::error("there is no such file"));
    let grammar = replaced.fold(loader.guarded(guard), |loader, path| loader.file(path, text)).load(main)?;
    Message::render_all(&grammar.warnings(&Options::unlimited())?, false);
    grammar.listing();
    let mut words = Session::new(&grammar, options).words()?;
    words.sort_unstable();
    grammar.parse(&words[..words.len().min(3)].join(" "), options).map(drop)
}

fn test(grammar: &Grammar, suite: &Suite, options: &Options) {
    let mut session = Session::new(grammar, options);
    suite
        .items()
        .iter()
        .take(5)
        .flat_map(|item| session.test(item).messages)
        .for_each(|message| drop(message.to_string()));
}

fn scope(excerpt: Excerpt, options: &Options) -> Result<(), Error> {
    let description = Description::read("fuzz", excerpt, options)?;
    description.solve((Method::Auto, true), options, &mut |_| std::ops::ControlFlow::Break(()));
    Ok(())
}
