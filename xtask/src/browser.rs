//! The review's page and the record of its certification, in headless Chromium.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::sandbox::Sandbox;
use crate::shell;

const MARKUP: &str = r#"</td></script><img src=x onerror="document.title='ran'"> &amp;"#;
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --hide-scrollbars --no-pdf-header-footer";

/// Chromium is the `CHROMIUM` variable, or `chromium` on the path.
fn chromium(sandbox: &Sandbox, page: &str, flags: &[&str]) -> Result<String> {
    let profile = tempfile::tempdir()?;
    let program = std::env::var("CHROMIUM").unwrap_or("chromium".to_owned());
    let mut command = Command::new(program);
    command.args(FLAGS.split_whitespace()).arg(format!("--user-data-dir={}", profile.path().display()));
    // Chromium will not start as root with its own sandbox on.
    if profile.path().metadata()?.uid() == 0 {
        command.arg("--no-sandbox");
    }
    shell::output(command.args(flags).arg(format!("file://{}", sandbox.path(page).display())))
}

pub(crate) fn run(pictures: Option<&Path>) -> Result<()> {
    let sandbox = Sandbox::new(&shell::debug_binary()?)?;
    if let Some(folder) = pictures {
        take_pictures(&sandbox, folder)?;
    }
    shell::output(sandbox.zia("--demo admins update bob.sample@example.com --name").arg(MARKUP))?;
    shell::output(sandbox.zia("--demo roles update 104 --name").arg(MARKUP))?;
    shell::output(sandbox.zia("--demo review --html page.html"))?;
    let observed = observe(&sandbox, "page.html", include_str!("browser.js"))?;
    let expected = json!({
        "ranks ascending": "0 0 0 2 4 4 6 6 7 7 7 –",
        "ranks descending": "– 7 7 7 6 6 4 4 2 0 0 0",
        "password ages sort as numbers": "40 95 120 420",
        "filtered": ["dave.sample@example.com"],
        "filter notice": "Filtered: 1 of 12 accounts shown",
        "rows once the filter is cleared": 12,
        "name and role holding markup": [MARKUP, MARKUP],
        "markup stayed text": true,
        "nothing is loaded or linked": true,
    });
    ensure_seen(&observed, &expected)?;

    let reviewer = format!("Sample {MARKUP}");
    certify(&sandbox, &reviewer)?;
    let expected = json!({
        "what is open comes first": true,
        // The sheet is a CSV, which cannot show a widened role.
        "open": ["alice.sample@example.com", "The tenant"],
        "decisions": 11,
        "a deleted account": ["delete", reviewer, "not an admin", "Carried out"],
        "markup stayed text": true,
        "nothing is loaded or linked": true,
    });
    ensure_seen(&observe(&sandbox, "record.html", include_str!("record.js"))?, &expected)
}

/// Makes `record.html`, from a sheet that deletes one account and lacks another.
fn certify(sandbox: &Sandbox, reviewer: &str) -> Result<()> {
    let sheet = shell::output(&mut sandbox.zia("--demo review -o csv"))?;
    let fill = |line: &str| match line.strip_suffix(",,") {
        Some(start) => format!(
            "{start},{},\"{}\"\n",
            if line.starts_with("dave") { "delete" } else { "keep" },
            reviewer.replace('"', "\"\"")
        ),
        None => format!("{line}\n"),
    };
    std::fs::write(
        sandbox.path("filled.csv"),
        sheet.lines().filter(|line| !line.starts_with("alice")).map(fill).collect::<String>(),
    )?;
    shell::output(&mut sandbox.zia("--demo certify filled.csv --yes --html record.html")).map(drop)
}

/// What `script` saw on the page. The record's own policy forbids scripts, so that is lifted.
fn observe(sandbox: &Sandbox, page: &str, script: &str) -> Result<Value> {
    let page = std::fs::read_to_string(sandbox.path(page))?
        .replace("'unsafe-inline'\">", "'unsafe-inline'; script-src 'unsafe-inline'\">");
    std::fs::write(sandbox.path("driven.html"), format!("{page}<script>{script}</script>"))?;
    let document = chromium(sandbox, "driven.html", &["--dump-dom"])?;
    let observed = document.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>"));
    let observed = observed.context("the page's script did not run")?.0;
    Ok(observed.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&").parse()?)
}

fn ensure_seen(observed: &Value, expected: &Value) -> Result<()> {
    for (what, value) in expected.as_object().into_iter().flatten() {
        ensure!(observed[what] == *value, "{what}: {}, not {value}", observed[what]);
        println!("ok  {what}");
    }
    Ok(())
}

fn take_pictures(sandbox: &Sandbox, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    shell::output(sandbox.zia("--demo review --html plain.html"))?;
    for (name, size) in [("review", "1200,860"), ("wide", "1400,2900"), ("narrow", "420,3600")] {
        let screenshot = format!("--screenshot={}/{name}.png", folder.display());
        chromium(sandbox, "plain.html", &[&screenshot, &format!("--window-size={size}")])?;
    }
    chromium(sandbox, "plain.html", &[&format!("--print-to-pdf={}/printed.pdf", folder.display())]).map(drop)
}
