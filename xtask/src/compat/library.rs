//! Every documented item of the libraries, with its signature and its traits.

use anyhow::Result;

use super::Promises;
use crate::shell;

const LIBRARIES: [&str; 4] = ["zia_model", "zia_transport", "zia_admin", "zia_sim"];
/// What the compiler implements for its own use, and no program can name.
const UNSTABLE_TRAITS: [&str; 3] = ["Freeze for", "StructuralPartialEq for", "UnsafeUnpin for"];

pub(super) fn list() -> Result<Promises> {
    let mut document = shell::cargo("doc --quiet --locked --no-deps --workspace --lib");
    shell::run(document.env("RUSTDOC", shell::root().join("xtask/rustdoc-json")))?;
    let mut promises = Promises::new();
    for library in LIBRARIES {
        let json = shell::target().join(format!("doc/{library}.json"));
        let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
        let items = api.items().map(ToString::to_string);
        // A derived impl names its type parameters `__S` and `__D`.
        let items = items.map(|item| item.replace("__", ""));
        // Private fields are no promise, whether or not they have names.
        let items = items.map(|item| {
            if item.starts_with("pub struct") { item.trim_end_matches("(_)").to_owned() } else { item }
        });
        let promised = items.filter(|item| !UNSTABLE_TRAITS.iter().any(|name| item.contains(name)));
        // No program can rely on a type not being `Send` or `Sync`.
        let promised = promised.filter(|item| !(item.starts_with("impl") && item.contains(" !")));
        promises.extend(promised.map(|item| with_short_type_names(&item)));
    }
    Ok(promises)
}

/// Keeps the path of the item itself, and only the names of the types that it mentions. rustdoc
/// gives those by the private modules that define them, which are free to move.
fn with_short_type_names(item: &str) -> String {
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let mut has_own_path = item.starts_with("impl");
    let mut shortened = String::new();
    for piece in item.split_inclusive(|c| !is_in_path(c)) {
        let is_own_path = !has_own_path && piece.starts_with("zia_") && shortened.ends_with(' ');
        has_own_path |= is_own_path;
        let type_name = if is_own_path { None } else { piece.find(char::is_uppercase) };
        shortened.push_str(&piece[type_name.unwrap_or(0)..]);
    }
    shortened
}
