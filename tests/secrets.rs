//! No secret is shown or stored.

use std::path::Path;

use zia_sim::credentials;

use crate::support::{Front, Home, Served};

const NEW_PASSWORD: &str = r#"New "P&ss\w0rd" <x>"#;

fn text_of_files(folder: &Path) -> String {
    let read = |path: &Path| {
        if path.is_dir() { text_of_files(path) } else { std::fs::read_to_string(path).unwrap() }
    };
    folder.read_dir().unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

#[test]
fn top_verbosity_a_recording_and_an_echo_reveal_nothing() {
    for sign_in in ["legacy", "oneapi"] {
        let echo_of_sign_in = if sign_in == "legacy" { "POST /authenticatedSession" } else { "token" };
        let served =
            Served::start(&format!("--sign-in {sign_in} --fault 'echo,on={echo_of_sign_in}' --fault echo"));
        let front = Front::before(&served, None);
        let home = Home::of(&served)
            .with("ZIA_OVERRIDE_URL", front.url())
            .with("ZIA_TOKEN_URL", format!("{}/oauth2/v1/token", front.url()));

        let create = |code| {
            let line = format!(
                "auditors create new@example.com --name New --password-stdin -vvv --record {code}.json"
            );
            home.zia_with_input(&line, NEW_PASSWORD).exits(code).to_string()
        };
        let everything = [3, 1, 0].map(create).concat() + &text_of_files(&home.path(""));

        let mut secrets = [credentials::PASSWORD, credentials::API_KEY, credentials::CLIENT_SECRET, "w0rd"]
            .map(String::from)
            .to_vec();
        for seen in front.seen() {
            let ticket = seen.header("cookie").or(seen.header("authorization"));
            secrets.extend(ticket.and_then(|ticket| ticket.rsplit(['=', ' ']).next()).map(String::from));
            let body = seen.body.parse::<serde_json::Value>().unwrap_or_default();
            secrets.extend(body["apiKey"].as_str().map(String::from));
        }
        assert!(secrets.len() > 10 && everything.contains("Rejected") && everything.contains("zia-journal"));
        for secret in secrets {
            assert!(!everything.contains(&secret), "{secret} is in {everything}");
        }
    }
}

#[test]
fn files_with_tenant_data_are_private() {
    let home = Home::new();
    home.zia("--demo export roster.csv --record tape.json").exits(0);
    home.zia("--demo plan roster.csv --out plan.json").exits(0);
    home.zia("--demo review --html page.html --xlsx book.xlsx").exits(0);
    home.zia("--demo admins update 1005 --name Bo --journal journal.jsonl").exits(0);
    for name in ["roster.csv", "tape.json", "plan.json", "page.html", "book.xlsx", "journal.jsonl"] {
        assert!(home.is_private(name), "{name}");
    }
}
