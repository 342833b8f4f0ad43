//! Where credentials come from, and what `zia doctor` says of them.

use zia_sim::credentials::{API_KEY, CLIENT_ID, CLIENT_SECRET, PASSWORD, USERNAME};

use crate::support::{Home, Served, column};

#[test]
fn with_no_credentials_nothing_falls_back_to_the_demo() {
    Home::new().zia("admins list").exits(3).says("--demo");
    Home::new()
        .with("ZIA_USERNAME", USERNAME)
        .with("ZIA_CLOUD", "")
        .zia("status")
        .exits(3)
        .says("ZIA_PASSWORD");
}

#[test]
fn a_zia_cloud_given_to_oneapi_is_explained_before_anything_is_sent() {
    let served = Served::start("--sign-in oneapi");
    Home::of(&served)
        .with("ZSCALER_CLOUD", "zscalerthree")
        .zia("status")
        .exits(2)
        .says("two kinds of cloud name");
    assert_eq!(served.stat("requests"), 0);
}

#[test]
fn the_sdks_file_is_read_and_the_environment_beats_it() {
    let served = Served::start("");
    let home = Home::new()
        .with("ZIA_OVERRIDE_URL", served.url())
        .with("ZIA_TOKEN_URL", format!("{}/oauth2/v1/token", served.url()));
    let file = format!(
        "zscaler:\n  client: {{clientId: {CLIENT_ID}, clientSecret: {CLIENT_SECRET}, vanityDomain: sample, requestTimeout: 9}}\n\
         zia:\n  client: {{username: {USERNAME}, password: '{PASSWORD}', apiKey: {API_KEY}, proxy: {{port: 8080}}}}\n"
    );
    home.write(".zscaler/zscaler.yaml", &file);
    assert_eq!(home.json("whoami")["sign_in"], "oneapi-secret");

    home.write(".zscaler/zscaler.yaml", file + "useLegacyClient: true\n");
    assert_eq!(home.json("whoami")["login"], USERNAME);
    assert_eq!(home.with("ZIA_USERNAME", "helpdesk@example.com").json("whoami")["rank"], 6);
}

#[test]
fn a_profile_is_used_whole_and_takes_secrets_from_a_variable_a_file_or_a_command() {
    let (served, other) = (Served::start(""), Served::start(""));
    let profile = |name: &str, password: &str| {
        let url = served.url();
        format!(
            "  {name}: {{override_url: '{url}', username: {USERNAME}, api_key: {{env: KEY}}, password: {password}}}\n"
        )
    };
    let profiles = [
        profile("filed", "{file: secret.txt}"),
        profile("vault", "{command: [cat, secret.txt]}"),
        profile("inline", &format!("'{PASSWORD}'")),
    ];
    let home = Home::of(&other).with("KEY", API_KEY).with_profiles(&profiles.concat());
    home.write("secret.txt", format!("{PASSWORD}\n"));

    home.zia("--profile filed status").exits(0);
    home.zia("status --profile vault").exits(0);
    assert!(
        !home.zia("--profile inline status").exits(3).says("never written here").stderr.contains(PASSWORD)
    );
    home.zia("--profile valut status").exits(2).says("Did you mean \"vault\"?");
    assert_eq!((served.stat("sign_ins"), other.stat("requests")), (2, 0));
}

#[test]
fn doctor_names_the_step_that_fails_and_how_to_mend_it() {
    let (served, hiding) = (Served::start(""), Served::start("--zidentity"));
    let diagnoses = [
        (Home::of(&served), 0, "ok ok ok ok ok ok ok"),
        (Home::new(), 3, "failed skipped skipped skipped skipped skipped skipped"),
        (Home::of(&served).with("ZIA_PASSWORD", "wrong"), 3, "ok ok ok failed skipped skipped skipped"),
        (Home::of(&served).with("ZIA_USERNAME", "helpdesk@example.com"), 0, "ok ok ok ok warning warning ok"),
        (Home::of(&hiding), 0, "ok ok ok ok ok ok warning"),
    ];
    for (home, code, statuses) in diagnoses {
        let rows = home.zia("doctor -o json").exits(code).json();
        assert_eq!(column(&rows, "status"), statuses.split(' ').collect::<Vec<_>>());
        let lacks_remedy = |row: &serde_json::Value| {
            row["remedy"].is_null() && row["status"] != "ok" && row["status"] != "skipped"
        };
        assert!(!rows.as_array().unwrap().iter().any(lacks_remedy), "{rows}");
    }
}
