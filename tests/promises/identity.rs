//! Things are the same by id. Names are for people.

use serde_json::{Value, json};

use super::{ALICE, CAROL};
use crate::support::{DAVE, Home, Tenant, column};

fn in_location(id: i64) -> Value {
    json!({ "adminScopeType": "LOCATION", "adminScopeScopeEntities": [{ "id": id, "name": "other" }] })
}

#[test]
fn an_ambiguous_location_is_written_and_read_with_its_parent() {
    let tenant = Tenant::new();
    tenant.add("locations", json!({ "id": 411, "name": "other", "parentId": 401 }));
    tenant.add("locations", json!({ "id": 412, "name": "other", "parentId": 402 }));
    tenant.set("accounts", CAROL, in_location(411));
    let home = tenant.client();
    assert_eq!(column(&home.json("locations list --search other"), "parent"), ["Amsterdam", "Singapore"]);
    assert_eq!(home.json(&format!("admins get {CAROL}"))["scope"], json!(["Amsterdam / other"]));
    home.zia("export r.csv").exits(0);

    tenant.set("accounts", CAROL, in_location(412));
    home.zia("apply r.csv --yes")
        .exits(0)
        .prints("location: Singapore / other -> location: Amsterdam / other");
    assert_eq!(
        tenant.sent("PUT /adminUsers/{id}")[0]["adminScopeScopeEntities"],
        in_location(411)["adminScopeScopeEntities"]
    );

    home.write("bare.csv", format!("login,scope_type,scope\n{CAROL},location,other"));
    home.zia("plan bare.csv").exits(0).says("Amsterdam / other");
    home.zia(&format!("admins update {DAVE} --scope-type location --scope other"))
        .exits(2)
        .says("Singapore / other");
}

#[test]
fn a_deleted_department_is_not_the_new_one_of_its_name() {
    let tenant = Tenant::new();
    let home = tenant.client();
    home.zia("export before.csv").exits(0);
    tenant.set("departments", "Sales", json!({ "id": 399 }));
    home.zia("plan before.csv --check").exits(6).prints("wider scope");
    home.zia("export after.csv").exits(0);
    home.zia("plan after.csv --check").exits(0);
}

#[test]
fn since_tells_a_new_account_from_the_old_one_of_its_login() {
    let home = Home::new();
    home.write("then.json", home.json("--demo review --no-activity").to_string());
    home.zia(&format!("--demo admins delete {DAVE} --yes")).exits(0);
    home.zia(&format!("--demo admins create {DAVE} --name Dave --role 'Network Operations'")).exits(0);
    let since = &home.json("--demo review --no-activity --since then.json")["since"];
    assert_eq!(column(&since["changes"], "change"), ["came", "left"]);
}

#[test]
fn since_compares_each_tenant_of_one_cloud_with_its_own_past() {
    let (east, west) = (Tenant::new(), Tenant::new());
    west.sim.grow_to(14).unwrap();
    let tokens = [&east, &west].map(Tenant::token);
    let (west_url, west_token) = (west.url.clone(), tokens[1].clone());
    let cloud = east.behind(move |seen, _| {
        seen.header("authorization")?.ends_with(&west_token).then(|| seen.relay(&west_url))
    });
    let profile =
        |name: &str| format!("  {name}: {{override_url: '{}', access_token: {{env: {name}}}}}\n", cloud.url);
    let home = Home::new()
        .with("east", &tokens[0])
        .with("west", &tokens[1])
        .with_profiles(&(profile("east") + &profile("west")));

    home.write("then.json", home.json("review --all-profiles --no-activity").to_string());
    let now = home.json("review --all-profiles --no-activity --since then.json");
    assert_eq!(column(&Value::from(column(&now["tenants"], "since")), "changes"), [json!([]), json!([])]);
    assert_eq!(
        home.json("review --profile west --no-activity --since then.json")["since"]["changes"],
        json!([])
    );
}

#[test]
fn an_edited_login_is_a_likely_rename() {
    let home = Home::new();
    home.zia("--demo export r.csv").exits(0);
    home.write("r.csv", home.read("r.csv").replace(ALICE, "alice.married@example.com"));
    home.zia("--demo plan r.csv --prune delete").exits(0).says("looks like a new login for").says(ALICE);
}

#[test]
fn a_login_with_a_look_alike_letter_is_a_warning() {
    let home =
        Home::new().with_file("r.csv", "login,name,role\nalic\u{435}.sample@example.com,Alice,Read Only");
    home.zia("--demo plan r.csv").exits(0).says("U+0435");
    home.zia("validate r.csv").exits(0).says("U+0435");
}
