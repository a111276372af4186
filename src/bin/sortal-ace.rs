//! The `sortal-ace` command. It only hands over to `sortal ace`, so the library is linked once.

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let name = format!("sortal{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe().map(|own| own.with_file_name(&name)).ok().filter(|path| path.is_file());
    let mut command = Command::new(beside.unwrap_or_else(|| name.into()));
    command.arg("ace").args(std::env::args_os().skip(1));
    #[cfg(unix)]
    let outcome: std::io::Result<std::process::ExitStatus> =
        Err(std::os::unix::process::CommandExt::exec(&mut command));
    #[cfg(not(unix))]
    let outcome = command.status();
    let code =
        outcome.map(|status| status.code()).inspect_err(|cause| eprintln!("error: cannot run `sortal`: {cause}"));
    ExitCode::from(code.ok().flatten().and_then(|code| u8::try_from(code).ok()).unwrap_or(2))
}
