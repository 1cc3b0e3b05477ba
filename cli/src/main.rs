//! The `fbscope` command.

mod run;

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use fbscope_formats::{Capture, Omit, escape};

/// The OpenGL framebuffer debugger
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Record a program's GL calls
    Run(run::Arguments),
    /// Describe a capture
    Info { file: PathBuf },
    /// Print the calls, one a line
    Dump { file: PathBuf },
    /// Convert between .fbcap and .ron
    Convert {
        /// Drop every snapshot and every pixel read back
        #[arg(long)]
        strip: bool,
        /// Drop the command line and folder names
        #[arg(long)]
        redact: bool,
        input: PathBuf,
        output: PathBuf,
    },
}

fn execute(command: Command) -> Result<u8, Box<dyn Error + Send + Sync>> {
    match command {
        Command::Run(arguments) => return run::run(&arguments),
        Command::Info { file } => {
            let capture = Capture::open(file)?;
            println!("{}", serde_json::json!({"calls": capture.len(), "frames": capture.frame_ends().len()}));
        }
        Command::Dump { file } => {
            let mut out = BufWriter::new(io::stdout().lock());
            for chunk in Capture::open(file)?.chunks() {
                chunk?.iter().try_for_each(|(index, call)| writeln!(out, "{index} {call}"))?;
            }
        }
        Command::Convert { strip, redact, input, output } => {
            Capture::open(input)?.save(output, Omit { pictures: strip, private: redact })?;
        }
    }
    Ok(0)
}

fn main() -> ExitCode {
    ExitCode::from(execute(Command::parse()).unwrap_or_else(|error| {
        eprintln!("error: {}", escape(&error.to_string()));
        2
    }))
}
