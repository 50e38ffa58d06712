//! Lists the JSON files under this folder, so that a new one is embedded without being named.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    println!("cargo::rerun-if-changed=.");
    let mut names = Vec::new();
    collect(&root, "", &mut names)?;
    names.sort();

    let mut code = String::from("&[\n");
    for name in names {
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?})");
        writeln!(code, "    ({name:?}, include_str!({path})),")?;
    }
    code.push(']');
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("files.rs"), code)?)
}

/// Hidden files are skipped: `cargo package` adds a JSON file of its own among them.
fn collect(root: &Path, folder: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') || name == "target" {
            continue;
        }
        if entry.file_type()?.is_dir() {
            collect(root, &format!("{folder}{name}/"), names)?;
        } else if name.ends_with(".json") {
            names.push(format!("{folder}{name}"));
        }
    }
    Ok(())
}
