//! Every bundled case can be written out and passes `check`. This test also makes Cargo build the binary, which the
//! end-to-end tests start.

use std::path::Path;
use std::process::Command;

fn aerolace(folder: &Path, arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_aerolace")).current_dir(folder).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_example_is_listed_and_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let listed = aerolace(folder.path(), &["example"]);
    for example in Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").read_dir().unwrap() {
        let name = example.unwrap().file_name().into_string().unwrap();
        assert!(listed.lines().any(|line| line.split(' ').next() == Some(&name)), "{name} is not bundled");
        aerolace(folder.path(), &["example", &name]);
        assert!(aerolace(folder.path(), &["check", &format!("{name}/case.toml")]).contains("The case is in order"));
    }
}
