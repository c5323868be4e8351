//! The reports that convert nothing: formats, identities and outside programs.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::{Result, ensure};
use console::{StyledObject, style};
use convert_cli::{FontStatus, Identity, ProgramStatus, Settings, Support};
use indicatif::DecimalBytes;

use super::args::Args;
use super::conversion::input;
use super::printer::print_failure;

/// Lists every format, or those that one file can become.
pub fn list_formats(args: &Args, settings: &Settings, out: &mut dyn Write) -> Result<()> {
    ensure!(args.paths.len() <= 1, "--list-formats takes one file at most");

    let mut formats = convert_cli::formats();
    let mut identity = None;
    if let Some(path) = args.paths.first() {
        let targets = identity.insert(convert_cli::identify(&input(path), settings)?).targets();
        formats.retain(|support| targets.contains(&support.format));
    }

    match identity {
        _ if args.json => writeln!(out, "{}", serde_json::to_string(&formats)?)?,
        Some(identity) => print_targets(&identity, &formats, out)?,
        None => print_formats(&formats, out)?,
    }
    Ok(())
}

fn print_targets(identity: &Identity, targets: &[Support], out: &mut dyn Write) -> io::Result<()> {
    let mut names_by_category: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for Support { format, .. } in targets {
        names_by_category.entry(format.category()).or_default().push(format.name());
    }

    writeln!(out, "{} is {}, and can become:", identity.input, identity.format)?;
    for (category, names) in &names_by_category {
        writeln!(out, "  {category:<9} {}", names.join(" "))?;
    }

    // Anything can be packed, which is not reading it.
    let is_only_packed = names_by_category.keys().all(|category| *category == "archive");
    if !identity.notes.is_empty() {
        writeln!(out, "Note: {}.", identity.notes.join("; "))?;
    } else if is_only_packed && identity.format.category() != "archive" {
        writeln!(out, "Nothing here reads it; --doctor shows the programs that add formats.")?;
    }
    Ok(())
}

fn print_formats(formats: &[Support], out: &mut dyn Write) -> io::Result<()> {
    for group in formats.chunk_by(|a, b| a.format.category() == b.format.category()) {
        writeln!(out, "{}", style(group[0].format.category()).bold())?;

        for support in group {
            let format = support.format;
            let read = if support.read { "read" } else { "" };
            let write = if support.write { "write" } else { "" };
            let description = format.description();

            let dotted: Vec<_> = format.extensions().iter().map(|end| format!(".{end}")).collect();
            let extensions = dotted.join(" ");
            writeln!(out, "  {format:<22} {read:<4} {write:<5}  {description} ({extensions})")?;
        }
    }
    Ok(())
}

/// Goes on past a file that cannot be read, and returns the exit status.
pub fn identify(args: &Args, settings: &Settings, out: &mut dyn Write) -> Result<u8> {
    let stdin = ["-".into()];
    let paths = if args.paths.is_empty() { &stdin } else { args.paths.as_slice() };

    let mut status = 0;
    for path in paths {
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
    let mut details = vec![identity.format.to_string(), identity.mime.to_owned()];

    if let Some(inside) = identity.holds {
        details.push(format!("holds {inside}"));
    }
    if let (Some(width), Some(height)) = (facts.width, facts.height) {
        details.push(format!("{width}x{height}"));
    }
    if let Some(frames @ 2..) = facts.frames {
        details.push(format!("{frames} frames"));
    }
    if let Some(pages) = facts.pages {
        let noun = if pages == 1 { "page" } else { "pages" };
        details.push(format!("{pages} {noun}"));
    }
    if let Some(seconds) = facts.duration {
        details.push(format!("{seconds:.2} s"));
    }

    details.push(DecimalBytes(identity.bytes).to_string());
    details.extend_from_slice(&identity.notes);
    format!("{}: {}", identity.input, details.join(", "))
}

/// Lists the outside programs and whether each works, and then the fonts that matter.
pub fn doctor(args: &Args, out: &mut dyn Write) -> Result<()> {
    let programs = convert_cli::programs();
    if args.json {
        return Ok(writeln!(out, "{}", serde_json::to_string(&programs)?)?);
    }

    for program in programs {
        writeln!(out, "{}: {}", style(program.name).bold(), state_of(&program))?;
        writeln!(out, "  adds:    {}", program.adds)?;
        writeln!(out, "  install: {}", program.install)?;
    }
    Ok(print_fonts(&convert_cli::fonts(), out)?)
}

fn print_fonts(fonts: &[FontStatus], out: &mut dyn Write) -> io::Result<()> {
    if !fonts.is_empty() {
        let heading = style("Fonts").bold();
        writeln!(out, "{heading}: with these, the lines of Office files break where they did")?;
    }

    for FontStatus { name, found, install, .. } in fonts {
        let state = match found {
            Some(found) if found == name => style("installed".to_owned()).green(),
            Some(found) => style(format!("{found} is installed, and fits")).green(),
            None => style(format!("not installed; {install}")).yellow(),
        };
        writeln!(out, "  {name}: {state}")?;
    }
    Ok(())
}

fn state_of(program: &ProgramStatus) -> StyledObject<String> {
    if let Some(problem) = &program.problem {
        return style(problem.clone()).red();
    }

    match (&program.version, &program.path) {
        (Some(version), Some(path)) => style(format!("{version} at {}", path.display())).green(),
        _ => style("not installed".to_owned()).yellow(),
    }
}
