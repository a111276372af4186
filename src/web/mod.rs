//! The page and its server. Each request runs on a thread of its own, so a save never waits behind a search.

mod bench;
mod document;
mod drafts;
mod editor;
mod files;
mod guard;
mod merge;
mod project;
mod protocol;
mod views;

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::{DefaultBodyLimit, State};
use axum::http::{StatusCode, Uri, header};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use include_dir::{Dir, include_dir};
use serde_json::Value;
use tokio::sync::Semaphore;

use crate::api::Options;
use bench::Windows;
pub(crate) use files::Files;
use project::Project;
use protocol::{Request, Sender};

const LARGEST_REQUEST: usize = 16 << 20;
/// So many searches may run or wait, and so many other requests.
const QUEUE: usize = 32;
/// The layout of matrices recurses, to a depth that is bounded.
const STACK: usize = 16 << 20;

static PAGE: Dir = include_dir!("$CARGO_MANIFEST_DIR/page");

struct Server {
    project: Arc<Project>,
    windows: Windows,
    searches: Semaphore,
    others: Semaphore,
}

/// Runs until the process ends.
pub(crate) fn serve(listener: std::net::TcpListener, files: Files, options: Options) -> io::Result<()> {
    let (project, [searches, others]) = (Arc::new(Project::new(files, options)), [QUEUE; 2].map(Semaphore::new));
    let server = Arc::new(Server { windows: Windows::new(project.clone()), project, searches, others });
    let router = Router::new().route("/api", post(answer)).route("/stop", post(stop)).fallback(get(page));
    let guard = middleware::from_fn_with_state(listener.local_addr()?.port(), guard::admit);
    let router = router.layer(DefaultBodyLimit::max(LARGEST_REQUEST)).layer(guard).with_state(server);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().thread_stack_size(STACK).enable_all().build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

async fn page(address: Uri) -> Result<impl IntoResponse, StatusCode> {
    let name = Some(address.path().trim_start_matches('/')).filter(|name| !name.is_empty()).unwrap_or("index.html");
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(([(header::CONTENT_TYPE, kind)], PAGE.get_file(name).ok_or(StatusCode::NOT_FOUND)?.contents()))
}

async fn answer(
    State(server): State<Arc<Server>>,
    Json(Request { sender, task }): Json<Request>,
) -> Result<Json<Value>, (StatusCode, &'static str)> {
    let queue = if task.needs_bench() { &server.searches } else { &server.others };
    let _place =
        queue.try_acquire().map_err(|_| (StatusCode::SERVICE_UNAVAILABLE, "Sortal is busy with earlier requests"))?;
    let server = server.clone();
    let work = move || task.perform(&server.project, || server.windows.get(&sender.window));
    let reply = tokio::task::spawn_blocking(work).await;
    reply.map(Json).map_err(|_| (StatusCode::INTERNAL_SERVER_ERROR, "Sortal has failed on this request"))
}

async fn stop(State(server): State<Arc<Server>>, Json(Sender { window }): Json<Sender>) {
    server.windows.get(&window).stop();
}

/// A request that has panicked must not keep the user from saving.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
