//! The commands, their flags and the values that those take.

use clap::{Arg, ArgAction, Command};

use super::Promises;

pub(super) fn list() -> Promises {
    let mut root = zia_cli::command();
    root.build();
    let mut promises = Promises::new();
    add_command(&root, "zia", &mut promises);
    promises
}

fn add_command(command: &Command, name: &str, promises: &mut Promises) {
    // One line for all that is required, so that a new requirement changes it.
    let required: Vec<_> = command.get_arguments().filter(|arg| arg.is_required_set()).map(name_of).collect();
    promises.insert(format!("{name}: requires [{}]", required.join(", ")));

    let is_own = |arg: &&Arg| name == "zia" || !(arg.is_global_set() || arg.get_id() == "help");
    for arg in command.get_arguments().filter(is_own) {
        for fact in facts_of(arg) {
            promises.insert(format!("{name} {}: {fact}", name_of(arg)));
        }
    }
    for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
        add_command(inner, &format!("{name} {}", inner.get_name()), promises);
    }
}

fn name_of(arg: &Arg) -> String {
    match arg.get_long() {
        Some(long) => format!("--{long}"),
        None => format!("<{}>", arg.get_index().unwrap_or_default()),
    }
}

fn facts_of(arg: &Arg) -> Vec<String> {
    let takes_value = arg.get_action().takes_values();
    let mut facts = vec![if takes_value { "takes a value" } else { "stands alone" }.to_owned()];
    if matches!(arg.get_action(), ArgAction::Append | ArgAction::Count) {
        facts.push("repeats".to_owned());
    }
    if arg.is_global_set() {
        facts.push("serves every command".to_owned());
    }
    if let Some(short) = arg.get_short() {
        facts.push(format!("is also -{short}"));
    }
    if takes_value {
        facts.extend(arg.get_possible_values().iter().map(|value| format!("takes {}", value.get_name())));
        facts.extend(arg.get_default_values().iter().map(|value| format!("defaults to {}", value.display())));
    }
    facts
}
