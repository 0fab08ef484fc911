use anyhow::Result;

/// Unlike `println!`, this does not panic when the reader of a pipe has gone.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    use std::io::{ErrorKind, Write, stdout};
    match writeln!(stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
