//! Each layer of the crate imports only from those before it.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

const LAYERS: [&str; 6] = ["base", "content", "codecs", "programs", "engine", "handlers"];
const FRONT_ENDS: [&str; 2] = ["cli", "mcp"];

/// A source file without its comments and its unit tests, which may use the whole crate.
struct Module {
    /// Below `src`, with `/` between its parts.
    path: String,
    code: String,
}

fn modules_in(folder: &str) -> Vec<Module> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = Vec::new();
    for entry in WalkDir::new(root.join(folder)) {
        let file = entry.unwrap().into_path();
        if file.extension().is_none_or(|extension| extension != "rs") || file.ends_with("tests.rs")
        {
            continue;
        }

        let text = fs::read_to_string(&file).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        let path = file.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        modules.push(Module { path, code: code.join("\n") });
    }
    assert!(!modules.is_empty(), "src/{folder} holds no code");
    modules
}

impl Module {
    /// What its paths name at the crate's root, whether they start with `crate` or climb there.
    /// A group or a glob there gives an empty name, which no layer has.
    fn imports(&self) -> Vec<&str> {
        let depth = self.path.trim_end_matches("/mod.rs").split('/').count();
        let climb = "super::".repeat(depth);

        let mut names = Vec::new();
        for root in ["crate::", &climb] {
            for rest in self.code.split(root).skip(1) {
                let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
                names.push(&rest[..end.unwrap_or(rest.len())]);
            }
        }
        names
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.code.split(|c: char| !c.is_alphanumeric() && c != '_')
    }
}

#[test]
fn a_layer_imports_only_from_those_before_it() {
    let mut breaches = Vec::new();
    for (index, layer) in LAYERS.iter().enumerate() {
        for module in modules_in(layer) {
            let foreign =
                module.imports().into_iter().filter(|name| !LAYERS[..=index].contains(name));
            breaches.extend(foreign.map(|name| format!("{} uses crate::{name}", module.path)));
        }
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn neither_front_end_uses_the_other() {
    for front_end in FRONT_ENDS {
        for module in modules_in(front_end) {
            for name in module.imports() {
                assert!(
                    name == front_end || !FRONT_ENDS.contains(&name),
                    "{} uses {name}",
                    module.path
                );
            }
        }
    }
}

#[test]
fn the_engine_names_no_format_and_no_program() {
    // A folder and an unknown file are no particular formats.
    let formats = convert_cli::Format::known()
        .map(|format| format.name().to_uppercase().replace(['.', '-'], "_"));
    let programs = ["pandoc", "ffmpeg", "libreoffice", "tesseract", "curl"];
    let formats: Vec<String> = formats.collect();

    for module in modules_in("engine") {
        for word in module.words() {
            assert!(!formats.iter().any(|name| name == word), "{} names {word}", module.path);
        }
        for program in programs {
            let is_named = module.code.contains(&format!("\"{program}\""))
                || module.code.contains(&format!("::{program}"));
            assert!(!is_named, "{} names {program}", module.path);
        }
    }
}

#[test]
fn a_census_shares_no_code_with_what_it_checks() {
    for module in modules_in("codecs/census") {
        for rest in module.code.split("crate::codecs::").skip(1) {
            // That one only opens a file for several threads, and reads nothing.
            let is_own = rest.starts_with("census") || rest.starts_with("pdf::shared::");
            assert!(is_own, "{} uses another codec", module.path);
        }
    }
}
