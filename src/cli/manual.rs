//! Completions and the man page, generated from the arguments.

use std::io::{self, Write};

use clap::CommandFactory;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;
use convert_cli::Format;

use super::args::Args;

const FORMAT_FLAGS: [&str; 3] = ["from", "to", "via"];

pub fn completions(shell: Shell, out: &mut dyn Write) -> io::Result<()> {
    let mut names: Vec<&str> = Format::known()
        .flat_map(|format| [format.name(), format.extensions().first().unwrap_or(&format.name())])
        .collect();
    names.sort_unstable();
    names.dedup();
    let offer = |command: clap::Command, flag| {
        command.mut_arg(flag, |arg| arg.value_parser(PossibleValuesParser::new(&names)))
    };
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut FORMAT_FLAGS.into_iter().fold(Args::command(), offer),
        "convert",
        &mut script,
    );
    let mut script = String::from_utf8_lossy(&script).into_owned();
    if shell == Shell::PowerShell {
        // The generator completes no values for this shell.
        let anchor = "    $commandElements = $commandAst.CommandElements\n";
        let values = format!(
            "    $before = $commandElements | Where-Object {{ $_.Extent.EndOffset -lt $cursorPosition }} | Select-Object -Last 1\n    \
             if (\"$before\" -cin '-f', '--from', '-t', '--to', '--via') {{\n        \
             return '{}'.Split(' ') | Where-Object {{ $_ -like \"$wordToComplete*\" }}\n    }}\n",
            names.join(" ")
        );
        script = script.replacen(anchor, &format!("{anchor}{values}"), 1);
    }
    out.write_all(script.as_bytes())
}

pub fn man_page(out: &mut dyn Write) -> io::Result<()> {
    clap_mangen::Man::new(Args::command()).render(out)
}
