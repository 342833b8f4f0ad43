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

/// The logins that a plan creates or disables for `group`, and what it says.
fn changed_by(roster: &str, group: &str) -> (Vec<Value>, Run) {
    let run = plan(roster, group).exits(0);
    (column(&run.json()["changes"], "login"), run)
}

#[test]
fn an_unquoted_comma_never_makes_an_admin_of_another_address() {
    let header = "displayName,userPrincipalName,mail,department\n";
    for row in ["Grace,GRACE,g@example.com,Sales, EMEA", "Sample, Grace,GRACE,g@example.com,Sales"] {
        assert_eq!(changed_by(ONE_GROUP, &format!("{header}{row}")).0, [GRACE], "{row}");
    }
    plan(ONE_GROUP, &format!("{header}Sample, Grace,GRACE,g@example.com,Sales, EMEA"))
        .exits(2)
        .says("more cells");
}

#[test]
fn an_unquoted_comma_in_a_row_without_its_blank_last_cell_is_refused() {
    for table in [
        "primaryEmail,name.fullName,isAdmin,suspended,suspensionReason\nGRACE,Sample, Grace,False,True",
        "displayName,manager,userPrincipalName,department\nSample,Grace,BOB,GRACE",
    ] {
        plan(ONE_GROUP, table).exits(2).says("one column too far right");
    }
}

#[test]
fn a_status_in_a_column_without_a_heading_is_named_as_unread() {
    for table in ["login,name,dept\nGRACE,G,IT,suspended", "login;name;dept\nGRACE;G;IT;suspended"] {
        plan(ONE_GROUP, table).exits(0).says("a column without a heading");
    }
}

#[test]
fn a_status_in_a_list_of_attributes_is_named_as_unread() {
    let members = r#"[{"login": "GRACE", "attributes": [{"name": "enabled", "value": false}]}]"#;
    plan(ONE_GROUP, members).exits(0).says("\"enabled\" under attributes");
}

#[test]
fn a_nested_status_or_type_is_named_as_unread() {
    let nested = [
        r#""accounts": [{"status": "SUSPENDED"}]"#,
        r#""identities": [{"suspended": true}]"#,
        r#""type": {"name": "ServiceAccount"}"#,
        r#""@removed": {}"#,
    ];
    for nested in nested {
        plan(ONE_GROUP, &format!(r#"[{{"login": "GRACE", {nested}}}]"#)).exits(0).says("the key");
    }
}

#[test]
fn the_flags_and_dates_in_which_members_usually_differ_are_no_warning() {
    let table = "primaryEmail,suspended,isAdmin,isEnrolledIn2Sv,lastLoginTime,On call\n\
        BOB,False,True,True,2026-01-31,yes\nGRACE,False,False,False,,yes";
    plan(ONE_GROUP, table).exits(0).omits("was not read");
}

#[test]
fn an_error_above_the_header_is_no_title() {
    let roster = "members: [{file: groups/a, role: Read Only, allow_empty: true}]";
    let start = "ERROR: 403 Forbidden\nprimaryEmail,suspended\n";
    plan(roster, start).exits(2).says("an error message");
    plan(roster, &format!("{start}GRACE,False")).exits(0).says("members may be missing");
}

#[test]
fn a_row_that_lacks_a_cell_before_its_status_is_a_warning() {
    let table =
        "userPrincipalName,department,suspended,isAdmin,notes\nBOB,IT,False,False,x\nGRACE,True,False,x";
    plan(ONE_GROUP, table).exits(0).says("under the wrong heading");
}

#[test]
fn a_column_about_someone_else_decides_nothing_about_the_member() {
    for column in ["Manager [accountEnabled]", "MFA status [status]"] {
        let table = format!("userPrincipalName,accountEnabled,{column}\nGRACE,True,Disabled");
        let run = plan(ONE_GROUP, &table).exits(0).says(column);
        assert_eq!(run.json()["changes"][0]["action"], "create", "{column}");
    }
    plan(ONE_GROUP, "mail,Manager [userPrincipalName]\nGRACE,BOB").exits(2);
    let named = "members: [{file: groups/a, role: Read Only, login_column: mail}]";
    assert_eq!(changed_by(named, "Manager [mail],Address [mail]\nBOB,GRACE").0, [GRACE]);
    let okta = r#"[{"status": "ACTIVE", "profile": {"login": "GRACE", "status": "inactive"}}]"#;
    let (changed, run) = changed_by(ONE_GROUP, okta);
    assert_eq!(changed, [GRACE]);
    run.says("the key profile.status");
}

#[test]
fn the_warnings_about_a_member_file_are_in_the_plan_that_an_approver_reads() {
    let home =
        Home::new().with_file("r.yaml", ONE_GROUP).with_file("groups/a", format!("login,Left\n{GRACE},yes"));
    for format in ["json", "markdown"] {
        home.zia(&format!("--demo plan r.yaml -o {format}")).exits(0).prints("the column Left");
    }
}

#[test]
fn lesser_signs_of_being_switched_off_or_no_person_are_told() {
    let signs = [
        ("suspensionReason", "ADMIN", "under suspensionreason"),
        ("userAccountControl", "4096", "is not a person"),
        ("status", "", "a blank under status"),
        ("Access", "revoked", "the column Access"),
        ("Employee type", "Service", "the column Employee type"),
        ("Departed", "true", "the column Departed"),
        ("State", "Not active", "the column State"),
        ("State", "Pending approval", "the column State"),
        ("Employed", "no", "the column Employed"),
        ("Description", "Terminated 2026-11-30", "the column Description"),
        ("displayName", "DISABLED - Grace", "the name \"DISABLED - Grace\""),
        ("Notes", "account disabled on the first of May", "the column Notes"),
        ("Notes", "On leave until May", "the column Notes"),
        ("orgUnitPath", "/Former Employees", "the column orgUnitPath"),
        ("Vertrokken", "ja", "the column Vertrokken"),
        ("Fin de contrat", "30/11/2026", "the column Fin de contrat"),
    ];
    for (key, value, warning) in signs {
        plan(ONE_GROUP, &format!("login,{key}\nBOB,\nGRACE,{value}")).exits(0).says(warning);
    }
}

#[test]
fn each_sources_word_for_switched_off_is_obeyed() {
    let statuses = [
        ("suspended", "True"),
        ("active", "false"),
        ("userAccountControl", "514"),
        ("Block credential", "True"),
        ("Okta user status", "Suspended"),
    ];
    for (key, value) in statuses {
        let run = plan(ONE_GROUP, &format!("login,{key}\nBOB,{value}\nGRACE,{value}")).exits(0);
        let changes = run.json()["changes"].take();
        assert_eq!(
            (column(&changes, "login"), field(&changes[0], "disabled")),
            (vec![json!(BOB)], json!(true)),
            "{run}"
        );
    }
    assert_eq!(changed_by(ONE_GROUP, "login,userAccountControl\nGRACE,512").0, [GRACE]);
}

#[test]
fn what_may_mean_switched_off_is_named() {
    let cases = [
        ("login,Employment status\nGRACE,Left", "Employment status"),
        ("login,status\nGRACE,Sabbatical", "Sabbatical"),
        ("login,type\nGRACE,Robot", "Robot"),
        ("login,state\nGRACE,SUSPENDED", "the column state"),
        ("login,Sign-in allowed\nGRACE,False", "Sign-in allowed"),
        ("login,Active Directory Enabled\nGRACE,False", "Active Directory Enabled"),
        ("login,Activated\nGRACE,False", "Activated"),
        ("login,End date\nGRACE,2020-01-31", "End date"),
        ("login,Banned\nGRACE,true", "Banned"),
        ("login,nsAccountLock\nGRACE,true", "nsAccountLock"),
        ("login,userType\nGRACE,Room", "Room"),
        ("login,Standing\nGRACE,ldap_blocked", "Standing"),
        (r#"[{"profile": {"login": "BOB", "upn": "GRACE"}}]"#, "logins are taken from upn"),
        ("login,type\nBOB,Contact\nGRACE,User", "bob.sample@example.com is not a person"),
        (
            r#"[{"profile": {"login": "GRACE", "userType": "Service Account"}}]"#,
            "\"Service Account\" under usertype",
        ),
        (r#"[{"login": "GRACE", "hr": {"state": {"disabled": true}}}]"#, "hr.state.disabled"),
        (r#"[{"login": "GRACE", "status": null}]"#, "a blank under status"),
        ("Disabled users\nlogin,name\nGRACE,G", "the remark \"Disabled users\""),
        ("# Leavers\nGRACE", "the remark \"# Leavers\""),
        ("login,Recipient type\nGRACE,RoomMailbox", "Recipient type"),
        ("login,AccountEnabled\nGRACE,", "a blank under accountenabled"),
        ("login,AccountEnabled\nBOB,True\nGRACE,", "a blank under accountenabled"),
        (r#"[{"login": "GRACE", "hr": {"enabled": false}}]"#, "hr.enabled"),
        (r#"{"value": [{"userPrincipalName": "GRACE"}]}"#, "accountEnabled"),
    ];
    for (file, named) in cases {
        plan(ONE_GROUP, file).exits(0).says(named);
    }
    for status in ["STAGED", "pending", "invited"] {
        let (changed, run) =
            changed_by(ONE_GROUP, &format!("login,status\nGRACE,ACTIVE\nnew@example.com,{status}"));
        assert_eq!(changed, [GRACE]);
        run.says("is skipped");
    }
    let hundred: String = (0..100).map(|number| format!("\np{number}@example.com")).collect();
    plan(ONE_GROUP, &format!("UserPrincipalName{hundred}")).exits(0).says("exactly 100");
}

#[test]
fn what_the_usual_tools_write_is_read() {
    let named =
        |column: &str| format!("members: [{{file: groups/a, role: Read Only, login_column: '{column}'}}]");
    let cases = [
        (
            ONE_GROUP.to_owned(),
            r#"[{"Id": "1", "AdditionalProperties": {"userPrincipalName": "GRACE", "displayName": "Grace Sample"}}]"#,
        ),
        (named("account.id"), r#"[{"displayName": "Grace Sample", "account": {"id": "GRACE"}}]"#),
        (
            ONE_GROUP.to_owned(),
            "@odata.type,userPrincipalName,displayName\n#microsoft.graph.user,GRACE,Grace Sample",
        ),
        (ONE_GROUP.to_owned(), "Name,Login\n----,-----\nGrace Sample,GRACE"),
        (
            ONE_GROUP.to_owned(),
            r#"{"kind": "admin#directory#members", "members": [{"email": "GRACE", "type": "USER", "name": "Grace Sample"}]}"#,
        ),
        (ONE_GROUP.to_owned(), "//new@example.com\nGrace Sample <GRACE>;"),
        (ONE_GROUP.to_owned(), "profile.login,profile.firstName,profile.lastName\nGRACE,Grace,Sample"),
        (
            ONE_GROUP.to_owned(),
            r#"{"totalResults": 1, "Resources": [{"userName": "GRACE", "active": true, "name": {"formatted": "Grace Sample"}}]}"#,
        ),
        (
            named("Member Email [Required]"),
            "Group Email [Required],Member Email [Required],Member Name\nteam@example.com,GRACE,Grace Sample",
        ),
    ];
    for (roster, file) in cases {
        let changes = plan(&roster, file).exits(0).json()["changes"].take();
        assert_eq!(
            (column(&changes, "login"), field(&changes[0], "name")),
            (vec![json!(GRACE)], json!("Grace Sample")),
            "{file}"
        );
    }
    plan(&named("email"), "type,email\nUSER,GRACE\nGROUP,inner@example.com").exits(2).says("nested group");
}

#[test]
fn a_file_that_cannot_be_read_is_told_by_its_cause() {
    let cases = [
        ("#microsoft.graph.user\t1\tGRACE", "no header"),
        ("GRACE\nbob.example.com\nBOB", "line 2"),
        ("[{\"profile\": {\"login\": \"BOB\"}}]\n[{\"profile\": {\"login\": \"GRACE\"}}]", "several pages"),
        (r#"{"totalResults": 2, "Resources": [{"userName": "BOB"}]}"#, "one page"),
        ("[]", "allow_empty"),
        ("Bob <BOB>\n--Grace <GRACE>", "line 2"),
        ("Bob <BOB>\n;GRACE", "line 2"),
        ("Bob <BOB>; #Grace <GRACE>", "line 1"),
        (r#"{"members": [{"login": "BOB"}], "members@odata.nextLink": "x"}"#, "one page"),
        (r#"{"users": [{"login": "BOB"}], "has_more": true}"#, "one page"),
        (r#"{"value": [{"login": "BOB"}]} {"value": [{"login": "GRACE"}]}"#, "several pages"),
        (r#"[{"login": "GRACE", "objectClass": ["top", "group"]}]"#, "nested group"),
        ("displayName,manager,userPrincipalName,note\nSample, Grace,BOB,GRACE", "too far right"),
        ("department,mail,userPrincipalName,notes\nSales, EMEA,g@example.com,GRACE", "too far right"),
    ];
    for (file, cause) in cases {
        plan(ONE_GROUP, file).exits(2).says(cause);
    }
    let flood = plan(ONE_GROUP, &format!("login\n{}", "nobody\n".repeat(1_000))).exits(2).says("980 more");
    assert!(flood.stderr.lines().count() < 50);
}

#[test]
fn a_group_may_be_empty_where_its_entry_allows_it() {
    let roster = format!(
        "members: [{{file: groups/a, role: Read Only, allow_empty: true}}]\nadmins: [{{login: {BOB}}}]"
    );
    let scim = r#"{"schemas": ["ListResponse"], "totalResults": 0, "startIndex": 1, "Resources": []}"#;
    for file in
        ["[]", r#"{"@odata.context": "x", "value": []}"#, scim, ENTRA, "login,Cost centre", "# nobody"]
    {
        plan(&roster, file).exits(0);
    }
    plan("members: [{file: groups/a, role: Read Only, allow_empty: true}]", "[]").exits(0);
    let errors = [
        "",
        "# export failed: 403",
        r#"{"error": {"code": "Denied"}}"#,
        r#"{"errors": [{"message": "denied"}], "members": []}"#,
        r#"{"code": "Forbidden", "value": []}"#,
        r#"{"status": "403", "totalResults": 0}"#,
        r#"{"value": null}"#,
        r#"{"value": [], "error_description": "invalid secret"}"#,
        r#"{"value": [], "reason": "Forbidden"}"#,
        r#"{"members": [], "msg": "try later"}"#,
        "Invalid login, username, or password",
        "Access denied,login",
        "Try again in an hour\nlogin,name\n",
        "# token expired",
        "-----",
    ];
    for file in errors {
        plan(&roster, file).exits(2);
    }
}

#[test]
fn a_workbook_of_bare_logins_is_a_list() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_column(0, 0, [GRACE, "ivan.sample@example.com"]).unwrap();
    let home =
        Home::new().with_file("r.yaml", ONE_GROUP).with_file("groups/a", workbook.save_to_buffer().unwrap());
    assert_eq!(
        column(&home.json("--demo plan r.yaml")["changes"], "login"),
        [GRACE, "ivan.sample@example.com"]
    );
}

#[test]
fn each_member_is_read_by_their_own_login() {
    const IVAN: &str = "ivan.sample@example.com";
    let cases: [(&str, &[&str]); 6] = [
        ("GRACE, Ivan Sample <ivan.sample@example.com>", &[GRACE, IVAN]),
        ("\"Sample; Grace\" <GRACE>; Sample, Ivan <ivan.sample@example.com>", &[GRACE, IVAN]),
        (r#"{"Id": "1", "AdditionalProperties": {"userPrincipalName": "GRACE"}}"#, &[GRACE]),
        (r#"[{"userPrincipalName": "GRACE", "user": {"userPrincipalName": "BOB"}}]"#, &[GRACE]),
        (r#"[{"profile": {"login": "GRACE", "userType": "Customer"}}]"#, &[GRACE]),
        (r#"[{"login": "GRACE"}, {"login": "ivan.sample@example.com", "status": ["SUSPENDED"]}]"#, &[GRACE]),
    ];
    for (file, logins) in cases {
        assert_eq!(changed_by(ONE_GROUP, file).0, logins, "{file}");
    }
}

#[test]
fn a_flood_of_one_warning_hides_no_other() {
    let staged: String = (0..30).map(|number| format!("p{number}@example.com,staged\n")).collect();
    plan(ONE_GROUP, &format!("login,status\n{staged}GRACE,Sabbatical"))
        .exits(0)
        .says("10 more")
        .says("Sabbatical");
}

#[test]
fn of_several_sheets_of_bare_logins_only_one_named_members_is_read() {
    let plan = |second: &str| {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        workbook.add_worksheet().set_name("Leavers").unwrap().write(0, 0, DAVE).unwrap();
        workbook.add_worksheet().set_name(second).unwrap().write(0, 0, GRACE).unwrap();
        let home = Home::new()
            .with_file("r.yaml", ONE_GROUP)
            .with_file("groups/a", workbook.save_to_buffer().unwrap());
        home.zia("--demo plan r.yaml -o json")
    };
    assert_eq!(column(&plan("Members").exits(0).json()["changes"], "login"), [GRACE]);
    plan("APAC").exits(2).says("\"APAC\" has logins");
}
