//! Files as people and their programs save them.

mod settings;
mod sheets;
mod sizes;
mod text;

use serde_json::Value;

use crate::support::{Home, Run};

const CAROL: &str = "carol.sample@example.com";

fn run(command: &str, name: &str, content: impl AsRef<[u8]>) -> Run {
    Home::new().with_file(name, content).zia(&format!("--demo {command} {name}"))
}

fn plan(name: &str, content: impl AsRef<[u8]>) -> Run {
    run("plan", name, content)
}

#[track_caller]
fn changes(name: &str, content: impl AsRef<[u8]>) -> Value {
    run("plan -o json", name, content).exits(0).json()["changes"].take()
}

impl Run {
    /// Asserts a refusal with one error, which has these words.
    #[track_caller]
    fn refuses(self, words: &str) -> Self {
        assert_eq!(self.stderr.matches("error:").count(), 1, "{self}");
        self.exits(2).says(words)
    }
}
