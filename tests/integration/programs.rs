//! Outside programs: discovered lazily, cached, and ended with us.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::support::{Sandbox, binary, eventually};

/// Makes `script` the program that `variable` names.
pub fn with_stand_in(sandbox: Sandbox, variable: &str, script: &str) -> Sandbox {
    // Written by a child, since a file that any of our threads holds open cannot be run.
    sandbox.write("script", script);
    sandbox.tool("cp", &["script", "fake"]);

    let fake = sandbox.path("fake");
    fs::set_permissions(&fake, PermissionsExt::from_mode(0o755)).unwrap();
    sandbox.with_env(variable, fake.to_str().unwrap())
}

/// A pandoc that logs each start, answers questions truly, and otherwise hangs.
pub fn with_hanging_pandoc() -> Sandbox {
    let sandbox = Sandbox::new().with_gradients(&["a.png"]);
    sandbox.write("a.md", "words");

    let log = sandbox.path("log");
    let pid = sandbox.path("pid");
    let script = format!(
        "#!/bin/sh
        echo >>{log:?}
        case $1 in --list*) exec pandoc $1;; esac
        sleep 60 &
        echo $! >{pid:?}
        wait"
    );
    with_stand_in(sandbox, "CONVERT_PANDOC", &script)
}

pub fn has_ended(pid: &str) -> bool {
    fs::read_to_string(Path::new("/proc").join(pid.trim()).join("stat"))
        .map_or(true, |stat| stat.contains(") Z"))
}

#[test]
fn a_native_route_starts_nothing_and_answers_are_cached() {
    let sandbox = with_hanging_pandoc();
    sandbox.ok(&["a.png", "o.jpg"]);
    sandbox.ok(&["a.md", "o.html"]);
    assert!(!sandbox.path("log").exists());

    sandbox.ok(&["a.md", "o.odt", "--dry-run"]);
    let starts = sandbox.read("log").len();
    sandbox.ok(&["a.md", "o.odt", "--dry-run"]);
    assert_eq!(sandbox.read("log").len(), starts);
}

#[test]
fn auditing_a_change_of_container_asks_ffprobe_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i testsrc=d=1:s=64x48 -f lavfi -i sine=d=1 a.mkv");

    let script = format!("#!/bin/sh\necho >>{:?}\nexec ffprobe \"$@\"", sandbox.path("log"));
    let sandbox = with_stand_in(sandbox, "CONVERT_FFPROBE", &script);

    assert_eq!(sandbox.report(&["a.mkv", "o.mp4"])["checks"][0]["ok"], true);
    assert_eq!(sandbox.read_text("log").lines().count(), 1, "only the plan needs a probe");
}

#[test]
fn a_hung_program_times_out() {
    assert!(
        with_hanging_pandoc().fails(1, &["a.md", "o.odt", "--timeout", "1"]).contains("timed out")
    );
}

#[test]
fn an_interruption_ends_grandchildren_and_leaves_nothing() {
    for signal in ["INT", "TERM"] {
        let sandbox = with_hanging_pandoc();
        let mut running = sandbox.command(&binary()).args(["a.md", "o.odt"]).spawn().unwrap();
        eventually(|| fs::read(sandbox.path("pid")).is_ok_and(|pid| pid.ends_with(b"\n")));
        sandbox.tool("sh", &["-c", &format!("kill -{signal} {}", running.id())]);
        assert_eq!(running.wait().unwrap().code(), Some(130));

        eventually(|| has_ended(&sandbox.read_text("pid")));
        sandbox.assert_no_temp_files();
        assert!(!sandbox.path("o.odt").exists());
    }
}
