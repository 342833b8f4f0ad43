//! The crate's folders import only downward, and by path.

use std::path::Path;

/// From the bottom up.
const LAYERS: [&str; 10] =
    ["text", "problem", "stored", "records", "snapshot", "wanted", "change", "plan", "rules", "review"];

fn code_under(path: &Path) -> String {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| code_under(&entry.unwrap().path())).collect();
    }
    let source = std::fs::read_to_string(path.with_extension("rs")).unwrap();
    source.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn each_layer_imports_only_those_below_it() {
    for (height, layer) in LAYERS.iter().enumerate() {
        let code = code_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer));
        for path in code.split("crate::").skip(1) {
            let imported: String = path.chars().take_while(|c| c.is_alphanumeric()).collect();
            assert!(LAYERS[..=height].contains(&imported.as_str()), "{layer} imports crate::{imported}");
        }
    }
}

#[test]
fn no_message_names_a_command_or_a_flag() {
    let code = code_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert_eq!(["`zia ", " --", "(--"].into_iter().find(|sign| code.contains(sign)), None);
}
