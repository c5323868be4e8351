//! Link settings that keep start-up short.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key: &str, value: &str| std::env::var(key).is_ok_and(|found| found == value);
    // A relocatable binary patches 200,000 pointers, mostly Typst's, on every start, which takes
    // longer than converting a small picture. Libraries, heap and stack stay randomized.
    if is("CARGO_CFG_TARGET_OS", "linux")
        && is("CARGO_CFG_TARGET_ENV", "gnu")
        && !is("CONVERT_PIE", "1")
    {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    println!("cargo::rerun-if-env-changed=CONVERT_PIE");
}
