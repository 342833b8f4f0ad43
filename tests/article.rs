//! The vendor's article on managing admins, from its first step to its last.

use serde_json::{Value, json};

use crate::support::{Home, Served, column};

const STEPS: [&str; 11] = [
    "roles list --lite",
    "users create ivan@example.com --name 'Ivan Sample' --group Employees --department IT --password-stdin",
    "admins create ivan@example.com --name 'Ivan Sample' --role 'help desk' --scope-type department --scope IT",
    "auditors create audit2@example.com --name 'Second Auditor' --password-stdin",
    "admins list --search ivan",
    "admins update ivan@example.com --password-login true --password-stdin",
    "admins convert ivan@example.com --group Contractors --yes",
    "admins delete audit2@example.com --yes",
    "activate",
    "users get ivan@example.com",
    "admins list",
];

/// Runs the steps, each with the flags for its number, and checks what each one printed.
fn tell(home: &Home, flags: impl Fn(usize) -> String) -> [Value; 11] {
    let results: [Value; 11] = std::array::from_fn(|step| {
        let line = format!("{} -o json {}", STEPS[step], flags(step));
        home.zia_with_input(&line, "Story-Passw0rd!\n").exits(0).json()
    });
    let [roles, user, admin, auditor, found, updated, converted, deleted, activated, former, left] = &results;

    assert!(column(roles, "name").contains(&json!("Help Desk")));
    assert_eq!((&user["admin"], &user["id"]), (&json!(false), &admin["id"]));
    let mut expected = json!({
        "id": user["id"], "login": "ivan@example.com", "name": "Ivan Sample", "email": "ivan@example.com",
        "kind": "admin", "role": "Help Desk", "rank": 6, "scope_type": "department", "scope": ["IT"],
        "disabled": false, "password_login": false, "exec_app": false, "comments": "",
        "managed_in": "zia", "identity_source": null, "roles": ["Help Desk"],
    });
    assert_eq!(admin, &expected);
    assert_eq!((&auditor["kind"], &auditor["rank"]), (&json!("auditor"), &Value::Null));
    assert_eq!(column(found, "login"), ["ivan@example.com"]);
    expected["password_login"] = true.into();
    assert_eq!(updated, &expected);
    for removal in [converted, deleted] {
        assert_eq!(column(&removal["changes"], "result"), ["done"]);
    }
    assert_eq!(activated["status"], "ACTIVE");
    assert_eq!((&former["admin"], &former["groups"]), (&json!(false), &json!(["Contractors"])));
    assert_eq!(column(left, "login").len(), 12);
    results
}

fn tell_over_http(sign_in: &str) {
    let served = Served::start(&format!("--sign-in {sign_in}"));
    let home = Home::of(&served);
    let mut live = tell(&home, |step| format!("--record {step}.json"));
    let counts = ["writes", "activations", "sign_ins", "open_logins"].map(|name| served.stat(name));
    assert_eq!(counts, [6, 7, 11, 0]);
    drop(served);

    let replayed =
        tell(&Home::new(), |step| format!("--replay {}", home.path(&format!("{step}.json")).display()));
    // A replay changes nothing, so it keeps no journal.
    live.iter_mut().filter_map(|result| result.get_mut("journal")).for_each(|journal| *journal = Value::Null);
    assert_eq!(replayed, live);
}

#[test]
fn with_an_admin_login_and_from_its_recording() {
    tell_over_http("legacy");
}

#[test]
fn with_oneapi_and_from_its_recording() {
    tell_over_http("oneapi");
}

#[test]
fn with_the_demo_company() {
    tell(&Home::new(), |_| "--demo".to_owned());
}

#[test]
fn roles_and_settings_are_managed_too() {
    let home = Home::new();
    let role = home.json("--demo roles create Firewall --rank 5 --permission firewall-control=read-write");
    assert_eq!(
        (&role["rank"], &role["permissions"]),
        (&json!(5), &json!({ "FIREWALL_CONTROL": "READ_WRITE" }))
    );
    home.json("--demo roles update firewall --name Walls");
    assert_eq!(home.json("--demo roles get Walls")["permissions"], role["permissions"]);
    home.json("--demo roles delete Walls --yes");
    assert_eq!(column(&home.json("--demo roles list --kind api"), "name"), ["Automation API"]);

    home.json("--demo password-expiry set --enabled true");
    assert_eq!(home.json("--demo password-expiry get"), json!({ "enabled": true, "days": 180 }));
    assert_eq!(column(&home.json("--demo locations list --search toronto"), "id"), [403, 404]);
}
