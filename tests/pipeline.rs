//! The sample pipeline's own commands, against the simulator and stand-ins for Entra and Okta.

use serde_json::{Value, json};

use crate::support::{BOB, Front, Home, Run, Seen, Tenant, ZIA, reply, repository};

const GRACE: &str = "grace.sample@example.com";

fn sample(name: &str) -> String {
    std::fs::read_to_string(repository().join("samples/pipeline").join(name)).unwrap()
}

fn workflow() -> Value {
    zia_admin::files::from_yaml(&sample("zia.yml")).unwrap()
}

/// Runs the job's steps as the runner would, but for installing zia. Gives each step's name and result.
fn run_job(home: &Home, job: &str) -> Vec<(String, Run)> {
    let mut runs: Vec<(String, Run)> = Vec::new();
    for step in workflow()["jobs"][job]["steps"].as_array().unwrap() {
        let Some(script) = step["run"].as_str().filter(|script| !script.starts_with("pipx ")) else {
            continue;
        };
        if step["if"].is_string() || runs.iter().all(|(_, run)| run.code == Some(0)) {
            let child = home.command("bash").args(["-eo", "pipefail", "-c", script]).spawn().unwrap();
            runs.push((step["name"].as_str().unwrap().to_owned(), Run::of(script, child)));
        }
    }
    runs
}

#[track_caller]
fn passes(home: &Home, job: &str) -> usize {
    let runs = run_job(home, job);
    for (_, run) in &runs {
        assert_eq!(run.code, Some(0), "{run}");
    }
    runs.len()
}

fn origin_of(seen: &Seen) -> String {
    let host =
        seen.headers.iter().find_map(|header| header.to_lowercase().strip_prefix("host:").map(str::to_owned));
    format!("http://{}", host.unwrap().trim())
}

/// Both providers, with a group of two pages: a joiner, and then an admin who is switched off.
fn provider(second_page: &'static str) -> Front {
    Front::start(None, move |seen| {
        let has = |header: &str| seen.headers.iter().any(|own| own.trim() == header);
        let is_second = seen.line.contains("page=2");
        let login = if is_second { BOB } else { GRACE };
        let next = format!("{}{}", origin_of(seen), seen.line.split(' ').nth(1).unwrap()) + "&page=2";
        let status = if is_second { second_page } else { "200 OK" };
        if status.starts_with("204") {
            reply("200 OK", b"")
        } else if seen.line.contains("/oauth2/v2.0/token")
            && seen.body.contains("client_secret=sample%26secret")
        {
            reply("200 OK", br#"{"access_token": "sample"}"#)
        } else if seen.line.contains("/groups/g1/transitiveMembers/microsoft.graph.user?")
            && seen.line.contains("accountEnabled")
            && has("Authorization: Bearer sample")
        {
            let person =
                json!({ "userPrincipalName": login, "displayName": "Sample", "accountEnabled": !is_second });
            let page = json!({ "value": [person], "@odata.nextLink": (!is_second).then_some(next) });
            reply(status, page.to_string().as_bytes())
        } else if seen.line.contains("/api/v1/groups/g1/users?") && has("Authorization: SSWS sample") {
            let profile = json!({ "login": login, "firstName": "A", "lastName": "Sample" });
            let page =
                json!([{ "status": if is_second { "SUSPENDED" } else { "ACTIVE" }, "profile": profile }]);
            let relation = if is_second { "self" } else { "next" };
            reply(&format!("{status}\r\nlink: <{next}>; rel=\"{relation}\""), page.to_string().as_bytes())
        } else {
            reply("401 Unauthorized", b"{}")
        }
    })
}

/// A repository as the page sets it up, whose group `provider` has.
fn repository_for(tenant: &Tenant, provider: &Front, url_variable: &str) -> Home {
    let binaries = std::path::Path::new(ZIA).parent().unwrap().display();
    let home = tenant
        .client()
        .with("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()))
        .with("GITHUB_STEP_SUMMARY", "summary.md")
        .with("ENTRA_URL", provider.url())
        .with("GRAPH_URL", provider.url())
        .with(url_variable, provider.url())
        .with("ENTRA_TENANT_ID", "sample")
        .with("ENTRA_CLIENT_ID", "sample")
        .with("ENTRA_CLIENT_SECRET", "sample&secret")
        .with("OKTA_TOKEN", "sample")
        .with_file("tools/export-groups.sh", sample("export-groups.sh"))
        .with_file("groups.txt", "helpdesk g1")
        .with_file("groups/helpdesk.json", json!([BOB]).to_string())
        .with_file("roster.yaml", "members: [{file: groups/helpdesk.json, role: Help Desk}]");
    home.zia("export roster.yaml").exits(0);
    home
}

#[test]
#[ignore = "needs curl and jq"]
fn a_pull_request_is_planned_and_a_merge_applied_from_every_page_of_a_group() {
    for url_variable in ["GRAPH_URL", "OKTA_URL"] {
        let (tenant, provider) = (Tenant::new(), provider("200 OK"));
        let home = repository_for(&tenant, &provider, url_variable);

        assert_eq!(passes(&home, "plan"), 2);
        assert!(home.read("summary.md").contains("grace") && tenant.sim.stats().writes == 0);
        assert_eq!(passes(&home, "apply"), 3);
        assert_eq!(home.json(&format!("admins get {GRACE}"))["role"], "Help Desk");
        assert_eq!(tenant.account(BOB)["disabled"], true);
    }
}

#[test]
#[ignore = "needs curl and jq"]
fn a_page_that_fails_changes_nothing() {
    for (url_variable, status) in [
        ("GRAPH_URL", "403 Forbidden"),
        ("GRAPH_URL", "204"),
        ("OKTA_URL", "403 Forbidden"),
        ("OKTA_URL", "204"),
    ] {
        let (tenant, provider) = (Tenant::new(), provider(status));
        let home = repository_for(&tenant, &provider, url_variable);
        let runs = run_job(&home, "apply");
        assert!(runs.iter().all(|(name, run)| name != "Apply" && run.code != Some(0)));
        assert!(!home.path("groups/helpdesk.json").exists() && tenant.sim.stats().writes == 0);
    }
}

#[test]
fn a_refused_joiner_holds_up_no_leaver_and_is_drift() {
    let (tenant, provider) = (Tenant::new(), provider("200 OK"));
    let home = repository_for(&tenant, &provider, "GRAPH_URL");
    home.write("tools/export-groups.sh", "true");
    home.write(
        "groups/helpdesk.json",
        json!([{ "login": GRACE }, { "login": BOB, "enabled": false }]).to_string(),
    );
    assert_eq!(passes(&home, "plan"), 2);
    tenant.fail("refused,on=POST /adminUsers,times=always");
    let codes: Vec<_> = run_job(&home, "apply").iter().map(|(_, run)| run.code).collect();
    assert_eq!(codes, [Some(0), Some(5), Some(6)]);
    assert_eq!(tenant.account(BOB)["disabled"], true);
}
