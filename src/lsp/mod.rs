//! The language server: errors as one types, definitions, hover and completion, for every kind of grammar.

mod project;
mod text;

use std::io;
use std::path::{Path, PathBuf};

use ls_types::notification::{self, Notification};
use ls_types::request::{self, Request};
use ls_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionOptions, CompletionTextEdit,
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams,
    Hover, HoverContents, Location, MarkupContent, MarkupKind, OneOf, Position, PublishDiagnosticsParams, Range,
    ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions, TextEdit, Uri,
};
use lsp_server::{Connection, ErrorCode, Message, Response};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, from_value, json};

use crate::api::{Cursor, NameKind};
use project::Project;
use text::{Documents, Locator};

/// An editor asks again as the name grows.
const MOST_COMPLETIONS: usize = 500;

#[derive(Default)]
struct Server {
    documents: Documents,
    /// By their main files.
    projects: FxHashMap<PathBuf, Project>,
    /// The documents that have changed since their grammar was compiled.
    changed: FxHashSet<PathBuf>,
}

/// Talks on standard input and output. The result is false if the editor says `exit` without `shutdown`.
pub(crate) fn serve() -> io::Result<bool> {
    let (connection, threads) = Connection::stdio();
    if connection.initialize(json!(capabilities())).is_err() {
        return Ok(false);
    }
    let (mut server, send) =
        (Server::default(), |message: Message| connection.sender.send(message).map_err(io::Error::other));
    let (mut is_shut_down, mut is_orderly) = (false, true);
    for message in &connection.receiver {
        let request = match message {
            Message::Notification(note) if note.method == notification::Exit::METHOD => {
                is_orderly = is_shut_down;
                break;
            }
            Message::Request(request) if is_shut_down => {
                send(
                    Response::new_err(request.id, ErrorCode::InvalidRequest as i32, "the server is shut down".into())
                        .into(),
                )?;
                continue;
            }
            _ if is_shut_down => continue,
            Message::Request(request) => {
                is_shut_down = request.method == request::Shutdown::METHOD;
                Some(request)
            }
            // There is no way to refuse one that is not well formed.
            Message::Notification(note) => server.note(&note.method, note.params).ok().and(None),
            Message::Response(_) => None,
        };
        // Keys that come faster than the grammar compiles are taken together.
        if connection.receiver.is_empty() || request.is_some() {
            for report in server.refresh() {
                send(lsp_server::Notification::new(notification::PublishDiagnostics::METHOD.into(), report).into())?;
            }
        }
        request.into_iter().try_for_each(|request| send(server.answer(request).into()))?;
    }
    drop(connection);
    threads.join().map(|()| is_orderly)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(ls_types::TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        definition_provider: Some(OneOf::Left(true)),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions::default()),
        ..Default::default()
    }
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.to_file_path().filter(|_| uri.as_str().starts_with("file:")).map(Into::into)
}

impl Server {
    fn note(&mut self, method: &str, parameters: Value) -> serde_json::Result<()> {
        let (uri, text) = match method {
            notification::DidOpenTextDocument::METHOD => {
                let document = from_value::<DidOpenTextDocumentParams>(parameters)?.text_document;
                (document.uri, Some(document.text))
            }
            notification::DidChangeTextDocument::METHOD => {
                let DidChangeTextDocumentParams { text_document, mut content_changes } = from_value(parameters)?;
                (text_document.uri, content_changes.pop().map(|change| change.text))
            }
            notification::DidCloseTextDocument::METHOD => {
                let uri = from_value::<DidCloseTextDocumentParams>(parameters)?.text_document.uri;
                path_of(&uri).and_then(|path| self.documents.remove(&path));
                (uri, None)
            }
            notification::DidSaveTextDocument::METHOD => {
                (from_value::<DidSaveTextDocumentParams>(parameters)?.text_document.uri, None)
            }
            _ => return Ok(()),
        };
        if let Some(path) = path_of(&uri).filter(|path| path.extension().is_none_or(|extension| extension != "suite")) {
            self.documents.extend(text.map(|text| (path.clone(), text)));
            self.changed.insert(path);
        }
        Ok(())
    }

    /// Compiles the grammars that the changes concern.
    fn refresh(&mut self) -> Vec<PublishDiagnosticsParams> {
        let (changed, mut reports) = (std::mem::take(&mut self.changed), Vec::new());
        if changed.is_empty() {
            return reports;
        }
        for project in self.projects.values_mut().filter(|project| changed.iter().any(|path| project.reads(path))) {
            reports.extend(project.compile(&self.documents));
        }
        for path in self.documents.keys() {
            if self.project(path).is_none() {
                let (project, found) = Project::of(path, &self.documents);
                self.projects.insert(project.main.clone(), project);
                reports.extend(found);
            }
        }
        // What the others say of the same files must not be wiped, so they say it again.
        while let Some(main) = self.projects.keys().find(|main| self.is_needless(main)).cloned() {
            reports.extend(self.projects.remove(&main).into_iter().flat_map(Project::withdraw));
            for project in self.projects.values_mut().filter(|project| project.reads(&main)) {
                reports.extend(project.compile(&self.documents));
            }
        }
        reports
    }

    fn is_needless(&self, main: &Path) -> bool {
        !self.documents.keys().any(|open| self.projects[main].reads(open))
            || self.projects.values().any(|other| other.main != main && other.reads(main))
    }

    fn project(&self, path: &Path) -> Option<&Project> {
        self.projects.values().find(|project| project.reads(path))
    }

    fn answer(&self, lsp_server::Request { id, method, params }: lsp_server::Request) -> Response {
        let reply = match &*method {
            request::Shutdown::METHOD => return Response::new_ok(id, ()),
            request::GotoDefinition::METHOD => definitions,
            request::HoverRequest::METHOD => hover,
            request::Completion::METHOD => completions,
            _ => {
                return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("`{method}` is not supported"));
            }
        };
        let place = match from_value::<TextDocumentPositionParams>(params) {
            Ok(place) => place,
            Err(error) => return Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        };
        let result = path_of(&place.text_document.uri).and_then(|path| {
            let grammar = self.project(&path)?.grammar.as_ref()?;
            let Position { line, character } = place.position;
            let cursor =
                Cursor::new(grammar, text::lines(self.documents.get(&path)?).nth(line as usize)?, character as usize);
            let [start, end] =
                [cursor.columns.start, cursor.columns.end].map(|column| Position::new(line, column as u32));
            Some(reply(&cursor, Range::new(start, end), &self.documents))
        });
        Response::new_ok(id, result)
    }
}

fn definitions(cursor: &Cursor, _: Range, documents: &Documents) -> Value {
    let mut locator = Locator::new(documents);
    json!(cursor.definitions().iter().filter_map(|place| locator.locate(place)).collect::<Vec<Location>>())
}

fn hover(cursor: &Cursor, range: Range, _: &Documents) -> Value {
    let contents = |text| MarkupContent { kind: MarkupKind::Markdown, value: format!("```\n{text}\n```") };
    json!(cursor.hover().map(|text| Hover { contents: HoverContents::Markup(contents(text)), range: Some(range) }))
}

fn completions(cursor: &Cursor, range: Range, _: &Documents) -> Value {
    let found = cursor.completions();
    let item = |(label, kind): &(String, NameKind)| CompletionItem {
        label: label.clone(),
        kind: Some(match kind {
            NameKind::Type => CompletionItemKind::CLASS,
            NameKind::Feature => CompletionItemKind::FIELD,
            NameKind::Relation => CompletionItemKind::FUNCTION,
            NameKind::Abbreviation => CompletionItemKind::CONSTANT,
        }),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, label.clone()))),
        ..Default::default()
    };
    json!(CompletionList {
        is_incomplete: found.len() > MOST_COMPLETIONS,
        items: found.iter().take(MOST_COMPLETIONS).map(item).collect(),
    })
}
