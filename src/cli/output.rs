//! Printing a command's result.

use std::{
    fmt::Display,
    io::{self, Write},
};

use crate::model::Result;

/// Unlike `println!`, does not panic when the reader has closed the pipe, as `head` does.
pub fn print_line(line: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
