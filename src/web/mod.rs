//! The page and its server. Requests come from one user's browser, and one thread answers them in turn.

mod bench;
mod files;
mod guard;
mod request;
mod views;

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use axum::extract::{DefaultBodyLimit, State};
use axum::http::{StatusCode, header};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde_json::Value;
use tokio::sync::oneshot;

use crate::api::Options;
pub(crate) use files::Files;
use request::Request;

const LARGEST_REQUEST: usize = 16 << 20;
/// So many requests may wait for their turn.
const QUEUE: usize = 32;
/// The layout of matrices recurses, to a depth that is bounded.
const STACK: usize = 16 << 20;

type Job = (Request, oneshot::Sender<Value>);

macro_rules! page {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../page/", $name)))),*] };
}

static PAGE: [(&str, &str); 14] = page![
    "index.html",
    "style.css",
    "main.js",
    "api.js",
    "dom.js",
    "editor.js",
    "messages.js",
    "matrix.js",
    "picture.js",
    "readings.js",
    "chart.js",
    "types.js",
    "suite.js",
    "debugger.js"
];

/// Runs until the process ends.
pub(crate) fn serve(listener: std::net::TcpListener, files: Files, options: Options) -> io::Result<()> {
    let (jobs, queue) = mpsc::sync_channel::<Job>(QUEUE);
    let interrupt = Arc::new(AtomicBool::new(false));
    let options = Options { interrupt: Some(interrupt.clone()), ..options };
    std::thread::Builder::new().stack_size(STACK).spawn(move || bench::work(files, options, queue))?;
    let mut router = Router::new()
        .route("/api", post(answer))
        .route("/stop", post(async move || interrupt.store(true, Ordering::Relaxed)));
    for (name, text) in PAGE {
        let kind = match name.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            _ => "text/javascript; charset=utf-8",
        };
        router = router.route(
            &format!("/{}", name.trim_start_matches("index.html")),
            get(async move || ([(header::CONTENT_TYPE, kind)], text)),
        );
    }
    let guard = middleware::from_fn_with_state(listener.local_addr()?.port(), guard::admit);
    let router = router.layer(DefaultBodyLimit::max(LARGEST_REQUEST)).layer(guard).with_state(jobs);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

async fn answer(
    State(jobs): State<mpsc::SyncSender<Job>>,
    Json(request): Json<Request>,
) -> Result<Json<Value>, (StatusCode, &'static str)> {
    let (reply, answer) = oneshot::channel();
    jobs.try_send((request, reply))
        .map_err(|_| (StatusCode::SERVICE_UNAVAILABLE, "Sortal is busy with earlier requests"))?;
    answer.await.map(Json).map_err(|_| (StatusCode::INTERNAL_SERVER_ERROR, "Sortal has stopped working on requests"))
}
