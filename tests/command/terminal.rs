//! What needs a real terminal, or a process that stays: the REPL's keys, reloading, and `test --watch`.

use rexpect::session::{PtySession, spawn_command};

use crate::Desk;

const GRAMMAR: &str = r#"type number = singular ; plural.
type word { agreement: number }.
lex "walrus" := word.
either(1).
either(2).
forever(X) if forever(X)."#;

fn start(desk: &Desk, arguments: &[&str]) -> PtySession {
    let mut command = desk.command(arguments);
    command.env("TERM", "xterm").env("NO_COLOR", "1").env("XDG_STATE_HOME", desk.path("state"));
    spawn_command(command, Some(30_000)).unwrap()
}

/// Waits for a prompt, types the keys, and waits for the reply.
fn exchange(session: &mut PtySession, keys: &str, reply: &str) {
    // The line editor turns bracketed paste on once it has the terminal.
    session.exp_string("\x1b[?2004h").unwrap();
    session.send(keys).and_then(|_| session.flush()).unwrap();
    session.exp_string(reply).unwrap();
}

#[test]
fn tab_completes_commands_types_features_relations_and_words() {
    let desk = Desk::with(GRAMMAR);
    let session = &mut start(&desk, &["repl", "g.tfl"]);
    exchange(session, ":ty\tsing\t\r", "parents     number");
    exchange(session, "(agr\tplu\t).agr\t\r", "\nplural");
    exchange(session, ":parse wal\t\r", "\nword");
    exchange(session, "eit\t(X)\r", "X = 1");
}

#[test]
fn answers_come_one_at_a_time_to_input_of_several_lines() {
    let desk = Desk::with(GRAMMAR);
    let session = &mut start(&desk, &["repl", "g.tfl"]);
    exchange(session, "[X,\r7] if\reither(X)\r", "`:next` looks for another");
    exchange(session, ":next\r", "2, 7");
    exchange(session, ":next\r", "no more answers");
}

#[test]
fn lines_that_are_typed_ahead_all_run() {
    let desk = Desk::with(GRAMMAR);
    exchange(&mut start(&desk, &["repl", "g.tfl"]), "1 + 1\r2 + 2\r600 + 66\r", "666");
}

#[test]
fn control_c_stops_the_search_and_not_the_program() {
    let desk = Desk::with(GRAMMAR);
    let session = &mut start(&desk, &["repl", "g.tfl"]);
    exchange(session, "X = 1 or forever(X)\r", "X = 1");
    exchange(session, ":all\r", "\x1b[?2004l");
    std::thread::sleep(std::time::Duration::from_millis(500));
    session.send_control('c').unwrap();
    session.exp_string("the search was interrupted").unwrap();
    exchange(session, "40 + 2\r", "42");
}

#[test]
fn history_outlasts_the_session() {
    let desk = Desk::with(GRAMMAR);
    let first = &mut start(&desk, &["repl", "g.tfl"]);
    exchange(first, "6 * 7\r", "42");
    exchange(first, "\x04", "");
    first.exp_eof().unwrap();
    exchange(&mut start(&desk, &["repl", "g.tfl"]), "\x1b[A\r", "42");
}

#[test]
fn an_edit_is_reloaded_and_a_broken_one_keeps_the_last_good_grammar() {
    let desk = Desk::with("include \"more.tfl\".").and("more.tfl", "value := 111.");
    let session = &mut start(&desk, &["repl", "g.tfl"]);
    exchange(session, "value\r", "111");
    std::fs::write(desk.path("more.tfl"), "value := 2222.").unwrap();
    exchange(session, "value\r", "2222");
    std::fs::write(desk.path("more.tfl"), "value := (.").unwrap();
    exchange(session, "value\r", "the last grammar that compiled is still in use");
    session.exp_string("2222").unwrap();
}

#[test]
fn alone_it_says_what_to_type_and_that_works() {
    let desk = Desk::with("");
    let session = &mut start(&desk, &[]);
    let (_, suggestion) = session.exp_regex(r":parse [a-z ]+").unwrap();
    exchange(session, &format!("{suggestion}\r"), "verb-phrase");
}

#[test]
fn a_suite_runs_again_at_each_save() {
    let desk = Desk::with("lex \"a\" := top.").and("g.suite", "a\nb\n");
    let mut session = start(&desk, &["test", "g.tfl", "--watch"]);
    for (verdict, next) in [
        ("1 passed, 1 failed", "lex \"a\" := ("),
        ("ends too early", "lex \"a\", \"b\" := top."),
        ("2 passed, 0 failed", ""),
    ] {
        session.exp_string(verdict).and_then(|_| session.exp_string("Waiting for a change")).unwrap();
        std::fs::write(desk.path("g.tfl"), next).unwrap();
    }
}
