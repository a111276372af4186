//! `sortal serve`.

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;

use super::arguments::Search;
use super::console::say;
use super::{Abort, Status};
use crate::api::{Message, main_file};
use crate::web;

/// "SORT" on a telephone.
const USUAL_PORT: u16 = 7678;

pub(super) fn run(grammar: &Path, port: Option<u16>, search: &Search) -> Result<Status, Abort> {
    if search.prefer.is_some() {
        return Err(Message::error("the page reads only the grammar's own files, so it has no `--prefer`").into());
    }
    let files = web::Files::open(&main_file(grammar)?, search.limits.bounds.for_loading())?;
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind);
    let listener = listener.map_err(|cause| {
        Message::error(format!("cannot listen on that port: {cause}")).help("`--port 0` takes any that is free")
    })?;
    say(format!("Open http://{} in a browser. Ctrl-C ends.\n", listener.local_addr()?))?;
    web::serve(listener, files, search.plain_options())?;
    Ok(Status::Success)
}
