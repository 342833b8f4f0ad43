//! Directory groups' files as a roster.

use serde_json::{Value, json};

use crate::support::{BOB, DAVE, Home, Run, column};

const GRACE: &str = "grace.sample@example.com";
const ONE_GROUP: &str = "members: [{file: groups/a, role: Read Only}]";
const ENTRA: &str =
    "displayName,objectType,mail,userType,id,deviceId,userPrincipalName,isUser,isGroup,isGuest\n";

fn plan(roster: &str, group: &str) -> Run {
    let group = group.replace("GRACE", GRACE).replace("BOB", BOB);
    Home::new()
        .with_file("team/r.yaml", roster)
        .with_file("team/groups/a", group)
        .zia("--demo plan team/r.yaml -o json")
}

fn field(change: &Value, name: &str) -> Value {
    change["fields"]
        .as_array()
        .unwrap()
        .iter()
        .find(|field| field["field"] == name)
        .map_or(Value::Null, |field| field["after"].clone())
}

#[test]
fn each_format_gives_its_people_and_passes_over_devices() {
    let user = r##"{"@odata.type": "#microsoft.graph.user", "userPrincipalName": "GRACE", "displayName": "Sample, Grace", "mail": "g@example.com"}"##;
    let formats = [
        format!("{ENTRA}Sample, Grace,user,g@example.com,Member,1,,GRACE,True,False,False\nLaptop,device,,,2,d-1,,False,False,False\n"),
        "version:v1.0\nObject ID,User principal name [userPrincipalName],Display name,Mail,Member type\n1,GRACE,\"Sample, Grace\",g@example.com,User".to_owned(),
        format!(r##"{{"value": [{user}, {{"@odata.type": "#microsoft.graph.device"}}, {{"@odata.type": "#microsoft.graph.group", "displayName": "Inner"}}]}}"##),
        format!("[{user}]"),
        r#"[{"id": "1", "status": "LOCKED_OUT", "profile": {"login": "GRACE", "email": "g@example.com", "firstName": "Sample,", "lastName": "Grace"}}]"#.to_owned(),
        "Name;Email;Login\nSample, Grace;g@example.com;GRACE".to_owned(),
    ];
    for file in formats {
        let changes = plan(ONE_GROUP, &file).exits(0).json()["changes"].take();
        assert_eq!(
            (column(&changes, "login"), column(&changes, "source")),
            (vec![json!(GRACE)], vec![json!("groups/a")]),
            "{file}"
        );
        assert_eq!(
            ["name", "email", "role"].map(|name| field(&changes[0], name)),
            ["Sample, Grace", "g@example.com", "Read Only"],
            "{file}"
        );
    }
    let own_column =
        "members: [{file: groups/a, role: Read Only, login_column: Who, scope_type: department, scope: IT}]";
    for (roster, file) in [
        (own_column, "Who,Login\nGRACE,x"),
        (own_column, "# Night shift, since May\n\nGRACE\n"),
        (own_column, "[\"GRACE\"]"),
    ] {
        let change = plan(roster, file).exits(0).json()["changes"][0].take();
        assert_eq!((&change["login"], field(&change, "scope")), (&json!(GRACE), json!("department: IT")));
    }
    plan(ONE_GROUP, "guest_example.org#EXT#@example.com").exits(0).says("is a guest");
}

#[test]
fn a_file_that_could_be_part_of_a_group_is_refused() {
    let cases = [
        (r#"{"@odata.nextLink": "next", "value": [{"userPrincipalName": "BOB"}]}"#.to_owned(), "one page"),
        (r#"{"@odata.count": 2, "value": [{"userPrincipalName": "BOB"}]}"#.to_owned(), "one page"),
        (r#"{"error": {"code": "Authorization_RequestDenied"}}"#.to_owned(), "holds an error"),
        (r#"{"errorCode": "E0000011", "errorSummary": "Invalid token"}"#.to_owned(), "holds an error"),
        ("<html>Sign in".to_owned(), "web page"),
        (String::new(), "empty"),
        (ENTRA.to_owned(), "empty"),
        (r#"{"value": []}"#.to_owned(), "empty"),
        (format!("{ENTRA}Bob,user,,Member,1,,BOB,True,False,False\nInner,group,,,2,,,False,True,False"), "\"Inner\" are missing"),
        (r##"[{"userPrincipalName": "BOB"}, {"@odata.type": "#microsoft.graph.group", "displayName": "Inner"}]"##.to_owned(), "\"Inner\" are missing"),
        (r#"{"value": [{"userPrincipalName": "BOB"}, {"id": "2", "userPrincipalName": null}]}"#.to_owned(), "has no login"),
        ("Name,Mail\nBob,BOB".to_owned(), "login_column"),
    ];
    for (file, cause) in cases {
        plan(ONE_GROUP, &file).exits(2).says(cause).says("groups/a");
    }
    let people: Vec<_> =
        (0..200).map(|number| json!({ "profile": { "login": format!("p{number}@example.com") } })).collect();
    plan(ONE_GROUP, &json!(people).to_string()).exits(0).says("exactly 200");
}

#[test]
fn paths_stay_inside_the_rosters_folder() {
    let home = Home::new().with_file("outside.txt", BOB).with_file("team/inside.txt", BOB);
    std::os::unix::fs::symlink(home.path("outside.txt"), home.path("team/link.txt")).unwrap();
    for path in ["../outside.txt", "link.txt", &home.path("team/inside.txt").display().to_string()] {
        home.write("team/r.yaml", format!("members: [{{file: '{path}', role: Read Only}}]"));
        home.zia("validate team/r.yaml").exits(2).says("outside the roster's folder");
    }
}

#[test]
fn two_roles_for_one_person_need_an_entry() {
    let two = "members: [{file: groups/a, role: Read Only, scope_type: department, scope: IT}, {file: groups/a, role: Help Desk}]\n";
    plan(two, "GRACE").exits(2).says("different access");
    let change = plan(&format!("{two}admins: [{{login: {GRACE}, role: Read Only}}]"), "GRACE")
        .exits(0)
        .json()["changes"][0]
        .take();
    assert_eq!(["role", "scope"].map(|name| field(&change, name)), ["Read Only", "department: IT"]);
}

#[test]
fn the_source_disables_and_never_enables_or_renames() {
    let people = r#"[
        {"status": "SUSPENDED", "profile": {"login": "BOB"}},
        {"status": "DEPROVISIONED", "profile": {"login": "GRACE"}},
        {"status": "ACTIVE", "profile": {"login": "frank.sample@example.com", "firstName": "Other", "email": "o@example.com"}}
    ]"#;
    let changes = plan(ONE_GROUP, people).exits(0).json()["changes"].take();
    assert_eq!(column(&changes, "login"), [BOB]);
    assert_eq!(changes[0]["fields"], json!([{ "field": "disabled", "before": false, "after": true }]));
}

#[test]
fn a_joiner_a_mover_and_a_leaver_flow_from_changed_files() {
    let home = Home::new()
        .with_file("desk.txt", format!("{BOB}\nhelpdesk@example.com"))
        .with_file("network.txt", format!("{DAVE}\ncarol.sample@example.com"));
    home.write(
        "r.yaml",
        "members: [{file: desk.txt, role: Help Desk}, {file: network.txt, role: Network Operations}]",
    );
    home.zia("--demo export r.yaml").exits(0);
    assert!(home.read("r.yaml").contains("desk.txt") && !home.read("r.yaml").contains(BOB));
    home.zia("--demo plan r.yaml --prune disable --check").exits(0);

    home.write("desk.txt", format!("{GRACE}\nhelpdesk@example.com"));
    home.write("network.txt", format!("{BOB}\ncarol.sample@example.com"));
    let run = home.json("--demo apply r.yaml --prune disable --yes");
    let mut sources: Vec<_> = run["changes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|change| format!("{} {}", change["login"], change["source"]))
        .collect();
    sources.sort();
    assert_eq!(
        sources,
        [
            format!(r#""{BOB}" "network.txt""#),
            format!(r#""{DAVE}" "no member file""#),
            format!(r#""{GRACE}" "desk.txt""#)
        ]
    );
    assert_eq!(home.json(&format!("--demo admins get {DAVE}"))["disabled"], true);
    home.zia("--demo plan r.yaml --prune disable --check").exits(0);

    std::fs::remove_file(home.path("desk.txt")).unwrap();
    home.zia("--demo export r.yaml").exits(2).says("desk.txt");
}
