//! Reading a grammar's files, and obeying the directives in them. Nothing else is ever opened or run.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::lexer::{Token, tokens};
use super::operators::command;
use super::term::{Term, Value};
use super::{Theory, hierarchy, reader};
use crate::import::Reader;
use crate::source::{Diagnostic, Diagnostics, Sources, Span};

/// Declarations for Prolog's compiler, and switches of the other systems' displays, generators and debuggers.
const IDLE: &str = "multifile discontiguous dynamic use_module set_prolog_flag style_check prolog_flag encoding \
    mode meta_predicate format write writeln print nl true parse generate parse_and_gen lex_consult lex_compile \
    chart_display nochart_display chart_debug nochart_debug tcl_warnings notcl_warnings german english fs nofs \
    mrs nomrs display_mrs nodisplay_mrs scope_mrs noscope_mrs grale nograle grisu nogrisu unfill nounfill trees \
    notrees interp nointerp nosubtest write_feats write_types write_feat write_type no_write_type adderrs noadderrs \
    no_write_types secret_noadderrs secret_adderrs show_residue hide_residue";

pub(super) struct Consulter<'a> {
    pub theory: Theory,
    pub reader: &'a Reader,
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Diagnostics,
    pub seen: FxHashSet<PathBuf>,
    /// No file is missing, and every clause could be read.
    pub is_complete: bool,
}

impl Consulter<'_> {
    pub fn consult(&mut self, path: &Path, text: String) {
        self.seen.insert(self.reader.identity(path));
        let whole = Span::new(self.sources.add(path.display().to_string(), text.clone()), 0..text.len());
        let mut tokens = tokens(&text, whole).peekable();
        if tokens.next_if(|(token, _)| matches!(token, Ok(Token::Atom(name)) if name == "type_hierarchy")).is_some() {
            match hierarchy::read(&text, &mut tokens, &self.theory.namespace.operators) {
                Ok(clauses) => self.theory.clauses.extend(clauses),
                Err(errors) => errors.into_iter().for_each(|error| self.give_up(error)),
            }
        }
        while let Some(clause) = reader::clause(&mut tokens, &self.theory.namespace.operators, true) {
            match clause {
                Ok(clause) if clause.atom() == Some("end_of_file") => break,
                Ok(clause) => match clause.functor() {
                    Some((":-" | "?-", [goal])) => _ = self.obey(goal, path),
                    _ => self.theory.clauses.push(clause),
                },
                Err(error) => self.give_up(error),
            }
        }
    }

    /// The file that `signature(F)` names, or else `signature`, unless the types have been declared already.
    pub fn consult_signature(&mut self, main: &Path) {
        let named = self.theory.clauses.iter().find_map(|clause| match clause.functor()? {
            ("signature", [file]) => Some(file.clone()),
            _ => None,
        });
        let has_types =
            self.theory.clauses.iter().any(|clause| clause.sides("sub").or(clause.sides("intro")).is_some());
        match named {
            Some(file) => self.load(&file, main),
            None if has_types || !self.is_complete => {}
            None if self.reader.has(&locate(self.reader, main, "signature")) => self.load(&Term::new("signature", Vec::new(), Span::default()), main),
            None => self.give_up(Diagnostic::error(format!("`{}` has no signature", main.display())).help(
                "name the grammar's main file, which declares types with `sub`, or has `signature(File).` or a file `signature` beside it",
            )),
        }
    }

    fn give_up(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
        self.is_complete = false;
    }

    fn load(&mut self, file: &Term, from: &Path) {
        if let Some(files) = file.items() {
            return files.iter().for_each(|file| self.load(file, from));
        }
        let path = match file.functor() {
            Some(("library" | "trale_home" | "ale_home", [_])) => return,
            Some((name, [])) => locate(self.reader, from, name),
            _ if let Value::Text(name) = &file.value => locate(self.reader, from, name),
            _ => return self.give_up(Diagnostic::error("expected the name of a file").at(file.span)),
        };
        let is_ale_itself = path.file_stem().is_some_and(|stem| stem == "ale" || stem == "ale_swi");
        if !is_ale_itself && !self.seen.contains(&self.reader.identity(&path)) {
            match self.reader.read(&path) {
                Ok(text) => self.consult(&path, text),
                Err(error) => self.give_up(if file.span.in_library() { error } else { error.at(file.span) }),
            }
        }
    }

    /// Says whether the directive succeeds.
    fn obey(&mut self, goal: &Term, from: &Path) -> bool {
        let Some((name, arguments)) = goal.functor() else {
            self.load(goal, from);
            return true;
        };
        match (name, arguments) {
            (",", [first, second]) => return self.obey(first, from) && self.obey(second, from),
            (";", [first, otherwise]) if let Some([condition, then]) = first.sides("->") => {
                return if self.obey(condition, from) { self.obey(then, from) } else { self.obey(otherwise, from) };
            }
            (";", [first, second]) => return self.obey(first, from) || self.obey(second, from),
            ("->", [condition, then]) => return self.obey(condition, from) && self.obey(then, from),
            ("\\+", [goal]) => return !self.obey(goal, from),
            // Sortal always reads Unicode, and is no old version of TRALE.
            ("environ", [variable, _]) => return variable.atom() == Some("TRALE_UNICODE"),
            ("fail" | "false", []) | ("trale_milca_version" | "current_predicate", _) => return false,
            ("consult" | "compile" | "ensure_loaded" | "include" | "reconsult" | "compile_gram", [file]) => {
                self.load(file, from)
            }
            ("op", [priority, kind, names]) => self.declare_operators(priority, kind, names, goal.span),
            ("lex_rule_depth", [Term { value: Value::Integer(depth @ 0..), .. }]) => {
                self.theory.depth = *depth as usize
            }
            ("lex_rule_depth", [depth]) => {
                self.diagnostics.push(Diagnostic::error("expected a number of rules").at(depth.span))
            }
            ("tree_extensions", []) => {}
            ("no_write_feat" | "hidden_feat", [feature]) => {
                self.theory.clauses.push(Term::new("hidden_feat", vec![feature.clone()], goal.span))
            }
            ("ale_flag", [flag, _, mode])
                if mode.atom() == Some("on")
                    && let Some(flag @ ("subtypecover" | "subtest")) = flag.atom() =>
            {
                self.refuse(&format!("the flag `{flag}`"), goal.span)
            }
            ("ale_flag", [_, _, _]) => {}
            _ if IDLE.split(' ').any(|idle| idle == name) => {}
            (_, [_]) if command(name).is_some() => {
                let warning =
                    Diagnostic::warning(format!("`{name}` is a command, and is not run while the grammar loads"));
                self.diagnostics.push(warning.at(goal.span));
            }
            ("subtest" | "abort" | "halt", []) | (_, [_, ..]) => {
                self.refuse(&format!("the directive `{name}/{}`", arguments.len()), goal.span)
            }
            (_, []) => {
                let warning = Diagnostic::warning(format!("the directive `{name}` is not supported, and does nothing"));
                self.diagnostics.push(warning.at(goal.span));
            }
        }
        true
    }

    fn refuse(&mut self, what: &str, span: Span) {
        self.diagnostics.push(Diagnostic::error(format!("{what} is not supported")).at(span));
    }

    fn declare_operators(&mut self, priority: &Term, kind: &Term, names: &Term, span: Span) {
        let operators = &mut self.theory.namespace.operators;
        let is_declared =
            names.items().unwrap_or(std::slice::from_ref(names)).iter().try_for_each(|name| match priority.value {
                Value::Integer(priority @ 0..=1200) => operators.declare(priority as u16, kind.atom()?, name.atom()?),
                _ => None,
            });
        let error = || Diagnostic::error("expected a priority up to 1200, a kind such as `xfy`, and names").at(span);
        self.diagnostics.extend(is_declared.is_none().then(error));
    }
}

/// Prolog adds `.pl`, unless only the file without it is there. TRALE's `signature` goes the other way.
fn locate(reader: &Reader, from: &Path, name: &str) -> PathBuf {
    if name.ends_with(".pl") {
        return from.with_file_name(name);
    }
    let [plain, extended] = ["", ".pl"].map(|extension| from.with_file_name(format!("{name}{extension}")));
    let (usual, other) = if name == "signature" { (plain, extended) } else { (extended, plain) };
    if reader.has(&other) && !reader.has(&usual) { other } else { usual }
}
