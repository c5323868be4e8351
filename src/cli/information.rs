//! The reports that convert nothing: formats, identities and outside programs.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Result, ensure};
use convert_cli::{Identity, Settings};
use indicatif::DecimalBytes;

use super::args::Args;
use super::conversion::input;
use super::printer::print_failure;

pub fn list_formats(args: &Args, settings: &Settings, out: &mut dyn Write) -> Result<()> {
    ensure!(args.paths.len() <= 1, "--list-formats takes one file at most");
    let mut formats = convert_cli::formats();
    let identity =
        args.paths.first().map(|path| convert_cli::identify(&input(path), settings)).transpose()?;
    if let Some(targets) = identity.as_ref().map(Identity::targets) {
        formats.retain(|support| targets.contains(&support.format));
    }
    if args.json {
        return Ok(writeln!(out, "{}", serde_json::to_string(&formats)?)?);
    }
    if let Some(identity) = identity {
        writeln!(out, "{} is {}, and can become:", identity.input, identity.format)?;
        let mut groups: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        formats.iter().for_each(|support| {
            groups.entry(support.format.category()).or_default().push(support.format.name())
        });
        for (category, names) in &groups {
            writeln!(out, "  {category:<9} {}", names.join(" "))?;
        }
        if groups.keys().all(|category| *category == "archive")
            && identity.format.category() != "archive"
        {
            writeln!(out, "Nothing here reads it; --doctor shows the programs that add formats.")?;
        }
        return Ok(());
    }
    for group in formats.chunk_by(|a, b| a.format.category() == b.format.category()) {
        writeln!(out, "{}", console::style(group[0].format.category()).bold())?;
        for support in group {
            let format = support.format;
            let (read, write) =
                (if support.read { "read" } else { "" }, if support.write { "write" } else { "" });
            let extensions: Vec<_> =
                format.extensions().iter().map(|extension| format!(".{extension}")).collect();
            writeln!(
                out,
                "  {format:<22} {read:<4} {write:<5}  {} ({})",
                format.description(),
                extensions.join(" ")
            )?;
        }
    }
    Ok(())
}

/// Goes on past a file that cannot be read, and returns the exit status.
pub fn identify(args: &Args, settings: &Settings, out: &mut dyn Write) -> Result<u8> {
    let stdin = ["-".into()];
    let mut status = 0;
    for path in if args.paths.is_empty() { &stdin } else { args.paths.as_slice() } {
        match convert_cli::identify(&input(path), settings) {
            Ok(identity) if args.json => writeln!(out, "{}", serde_json::to_string(&identity)?)?,
            Ok(identity) => writeln!(out, "{}", describe(&identity))?,
            Err(error) => {
                print_failure(&error, None);
                status = 1;
            }
        }
    }
    Ok(status)
}

fn describe(identity: &Identity) -> String {
    let facts = &identity.facts;
    let details = [
        Some(identity.mime.to_owned()),
        identity.holds.map(|inside| format!("holds {inside}")),
        facts.width.zip(facts.height).map(|(width, height)| format!("{width}x{height}")),
        facts.frames.filter(|&frames| frames > 1).map(|frames| format!("{frames} frames")),
        facts.pages.map(|pages| format!("{pages} page{}", if pages == 1 { "" } else { "s" })),
        facts.duration.map(|seconds| format!("{seconds:.2} s")),
        Some(DecimalBytes(identity.bytes).to_string()),
    ];
    let details: Vec<String> =
        details.into_iter().flatten().chain(identity.notes.iter().cloned()).collect();
    format!("{}: {}, {}", identity.input, identity.format, details.join(", "))
}

pub fn doctor(args: &Args, out: &mut dyn Write) -> Result<()> {
    let programs = convert_cli::programs();
    if args.json {
        return Ok(writeln!(out, "{}", serde_json::to_string(&programs)?)?);
    }
    for program in programs {
        let state = match (&program.version, &program.path, &program.problem) {
            (.., Some(problem)) => console::style(problem.clone()).red(),
            (Some(version), Some(path), _) => {
                console::style(format!("{version} at {}", path.display())).green()
            }
            _ => console::style("not installed".to_owned()).yellow(),
        };
        writeln!(out, "{}: {state}", console::style(program.name).bold())?;
        writeln!(out, "  adds:    {}\n  install: {}", program.adds, program.install)?;
    }
    Ok(())
}
