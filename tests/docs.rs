//! The commands in the README and the docs work, and print what the pages show.

use std::path::{Path, PathBuf};

use crate::support::{Home, Run, Served, ZIA, repository};

/// Each fenced block's first line, and its content.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn shell(home: &Home, script: &str) -> Run {
    Run::of(script, home.command("sh").args(["-ec", &format!("exec 2>&1\n{script}")]).spawn().unwrap())
}

fn fits(shown: &str, printed: &str) -> bool {
    match shown.split_once('…') {
        None => shown == printed,
        Some((start, rest)) => printed.strip_prefix(start).is_some_and(|tail| {
            (0..=tail.len()).filter_map(|skip| tail.get(skip..)).any(|tail| fits(rest, tail))
        }),
    }
}

/// A command must succeed, unless `echo $?` follows it with its exit code.
fn run_console(home: &Home, block: &str) {
    let block = format!("\n{block}");
    let mut steps = block.split("\n$ ").skip(1).peekable();
    while let Some(step) = steps.next() {
        let code = steps.next_if(|next| next.starts_with("echo $?\n")).and_then(|echo| echo.lines().nth(1));
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let run = shell(home, command).exits(code.map_or(0, |code| code.parse().unwrap()));
        let mut printed = run.stdout.lines();
        for line in shown.lines() {
            assert!(printed.any(|printed| fits(line, printed)), "\"{line}\" is not printed there by {run}");
        }
    }
}

fn run_page(path: &Path) {
    let served = Served::start("--sign-in legacy");
    let folders =
        format!("{}:{}", Path::new(ZIA).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let home = Home::of(&served).with("PATH", folders).with("ZIA_PROFILES", "profiles.yaml");
    home.write("samples/roster.csv", std::fs::read(repository().join("samples/roster.csv")).unwrap());

    for (kind, block) in blocks(&std::fs::read_to_string(path).unwrap()) {
        match (kind, kind.split('"').nth(1)) {
            (_, Some(name)) => home.write(name, block),
            ("console", _) => run_console(&home, block),
            ("sh", _) => {
                // Cargo's other commands are this test run itself, and `cargo xtask install-check`.
                let script = block.replace("cargo run --", "zia").replace("cargo ", "# ");
                shell(&home, &script).exits(0);
            }
            _ => assert_eq!(kind, "text", "{} has a block that nothing checks", path.display()),
        }
    }
}

fn pages() -> Vec<PathBuf> {
    let files =
        [repository(), repository().join("docs")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let pages: Vec<_> = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .collect();
    assert!(pages.len() > 10);
    pages
}

#[test]
fn every_command_shown_works() {
    std::thread::scope(|scope| {
        pages().into_iter().for_each(|page| drop(scope.spawn(move || run_page(&page))))
    });
}

#[test]
fn every_link_within_the_repository_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("https:")) {
            assert!(page.parent().unwrap().join(target).exists(), "{} links to {target}", page.display());
        }
    }
}
