use clap::Parser;
use convert_cli::*;
#[derive(Parser)]
struct A {
    paths: Vec<std::path::PathBuf>,
    #[arg(short, long)] from: Option<Format>,
    #[arg(short, long)] to: Option<Format>,
    #[arg(short='y')] overwrite: bool,
    #[arg(long)] json: bool,
    #[command(flatten)] options: Options,
}
fn main() {
    let mut a = A::parse();
    let out = a.paths.pop().unwrap();
    let mut r = Request::new(a.paths.into_iter().map(Input::Path).collect(), if out.as_os_str() == "-" { Output::Stdout } else { Output::Pattern(out) });
    (r.settings.from, r.settings.to, r.settings.options) = (a.from, a.to, a.options);
    if a.overwrite { r.settings.existing = Existing::Overwrite; }
    match r.run() { Ok(r) => if a.json { println!("{}", serde_json::to_string(&r).unwrap()) }, Err(e) => { eprintln!("{e}"); std::process::exit(1) } }
}
