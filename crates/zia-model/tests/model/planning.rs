use serde_json::json;
use zia_model::Level::{Forbidden, Invalid, Warning};
use zia_model::journal::{Effect, Entry, Journal};
use zia_model::{
    AccountSpec, Action, Intent, Password, Plan, PlanOptions, Rank, Removal, RoleSpec, Roster, SavedPlan,
    ScopeType, State,
};

use crate::sample::{
    HELP_DESK, account, accounts, login, on_zidentity, plan_roster, problems, tenant, tenant_of, today,
};

fn spec(name: &str) -> AccountSpec {
    AccountSpec::new(login(name))
}

fn steps(plan: &Plan) -> Vec<String> {
    plan.changes()
        .iter()
        .map(|change| format!("{} {}", change.action(), change.subject().trim_end_matches("@example.com")))
        .collect()
}

#[test]
fn nothing_is_removed_unasked() {
    let plan = plan_roster(&Roster::new(vec![spec("helper")]), tenant("root"));
    assert!(plan.changes().is_empty() && plan.needs().is_empty());
    assert_eq!(plan.unmentioned().len(), 7);
}

#[test]
fn pruning_by_a_roster_that_lacks_the_caller_is_refused() {
    for how in [Removal::Disable, Removal::Convert, Removal::Delete] {
        let plan = Plan::for_roster(
            &Roster::new(vec![spec("helper")]),
            tenant("root"),
            &PlanOptions::new(today()).prune(how),
        );
        assert!(problems(&plan.with_max_removals(99), Forbidden).contains(&"self-lockout"), "{how}");
    }
}

#[test]
fn pruning_spares_the_protected_and_the_fixed() {
    let roster = Roster::new(vec![spec("helper"), spec("root")]).with_protected(vec![login("SENIOR")]);
    let plan = Plan::for_roster(&roster, tenant("root"), &PlanOptions::new(today()).prune(Removal::Delete));
    assert_eq!(steps(&plan), ["delete manager", "delete partner", "delete regional"]);
    assert_eq!(problems(&plan, Forbidden), ["too-many-removals"]);
    assert_eq!(problems(&plan.clone().with_max_removals(2), Forbidden), ["too-many-removals"]);
    assert!(problems(&plan.with_max_removals(3), Forbidden).is_empty());
}

#[test]
fn exactly_a_quarter_may_go_and_disabling_counts() {
    let mut entries = vec![spec("helper").state(State::Absent), spec("partner").disabled(true)];
    assert!(problems(&plan_roster(&Roster::new(entries.clone()), tenant("root")), Forbidden).is_empty());
    entries.push(spec("senior").expires("2027-01-14".parse::<zia_model::Date>().unwrap()));
    assert_eq!(
        problems(&plan_roster(&Roster::new(entries), tenant("root")), Forbidden),
        ["too-many-removals"]
    );
}

#[test]
fn access_lasts_through_its_last_day() {
    assert!(
        plan_roster(&Roster::new(vec![spec("helper").expires(today())]), tenant("root")).changes().is_empty()
    );
}

#[test]
fn a_protected_login_is_safe_from_role_edits_too() {
    let roster = Roster::new(Vec::new())
        .with_roles(vec![RoleSpec::new("Senior").rank(Rank::LOWEST)])
        .with_protected(vec![login("senior")]);
    assert_eq!(problems(&plan_roster(&roster, tenant("root")), Forbidden), ["protected"]);
}

#[test]
fn the_last_super_admin_leaves_only_after_a_new_one_comes() {
    let as_client = || tenant_of(accounts(), None);
    let narrowed = spec("root").scope_type(ScopeType::Department).scope(["Sales"]);
    for leaver in [
        spec("root").state(State::Absent),
        spec("root").disabled(true),
        spec("root").role("Senior"),
        narrowed,
    ] {
        assert_eq!(
            problems(&plan_roster(&Roster::new(vec![leaver.clone()]), as_client()), Forbidden),
            ["last-super-admin"]
        );
        let plan = plan_roster(
            &Roster::new(vec![leaver, spec("heir").name("Heir").role("Super Admin")]),
            as_client(),
        );
        assert!(problems(&plan, Forbidden).is_empty());
        assert_eq!((plan.changes()[0].action(), plan.prerequisites(1)), (Action::Create, &[0][..]));
    }
}

#[test]
fn a_role_comes_before_its_holders_and_goes_after_them() {
    let roles = vec![RoleSpec::new("Senior").state(State::Absent), RoleSpec::new("Junior")];
    let plan = plan_roster(
        &Roster::new(vec![spec("senior").role("junior"), spec("helper").comments("x")]).with_roles(roles),
        tenant("root"),
    );
    assert_eq!(steps(&plan), ["create Junior", "update senior", "delete Senior", "update helper"]);
    assert_eq!([1, 2, 3].map(|index| plan.prerequisites(index).to_vec()), [vec![0], vec![1], vec![]]);
}

#[test]
fn every_gain_of_privilege_is_marked() {
    let helper = spec("helper").role("Senior").scope_type(ScopeType::Organization).password_login(true);
    let roster = Roster::new(vec![helper, spec("regional").role("Help Desk")])
        .with_roles(vec![RoleSpec::new("Senior").permission("ROLE_MANAGEMENT", "READ_ONLY")]);
    let plan = plan_roster(&roster, tenant("root"));
    let gains: Vec<_> = plan.changes().iter().map(|change| plan.gains(change)).collect();
    let expected = [
        vec!["more access to ROLE_MANAGEMENT, for 2 holders"],
        vec!["higher rank (6 to 1)", "wider scope", "password login"],
        vec![],
    ];
    assert_eq!(gains, expected);
}

#[test]
fn an_unseen_account_is_never_counted_as_removed() {
    let roster =
        Roster::new(vec![spec("hidden").state(State::Absent), spec("new").name("New").role("Help Desk")]);
    let plan = plan_roster(&roster, on_zidentity(tenant("root")));
    assert_eq!((steps(&plan), plan.unverified()), (vec!["create new".to_owned()], &[login("hidden")][..]));
    assert_eq!(problems(&plan, Warning), ["may-exist", "removal-unverified"]);
    assert!(plan_roster(&roster, tenant("root")).unverified().is_empty());
}

#[test]
fn a_roster_cannot_name_the_tools_own_credentials() {
    for variable in ["ZIA_PASSWORD", "zscaler_client_secret", "Hunter2!"] {
        let problems = Roster::new(vec![spec("new").password_env(variable)]).validate();
        assert_eq!(problems.iter().map(|problem| problem.id()).collect::<Vec<_>>(), ["password-env"]);
        assert!(!problems[0].message().contains("Hunter2"));
    }
}

#[test]
fn a_saved_plan_holds_no_password_and_is_tied_to_what_it_saw() {
    let entries = vec![
        spec("helper").comments("x"),
        spec("partner"),
        spec("new").name("New").role("Senior").password(Password::new("Sample@1234")),
    ];
    let text = serde_json::to_string(&plan_roster(&Roster::new(entries), tenant("root")).save()).unwrap();
    assert!(!text.contains("Sample@1234"));
    let saved = SavedPlan::parse(&text).unwrap();

    let same = Plan::for_saved(&saved, tenant("root"));
    assert_eq!((steps(&same).len(), problems(&same, Invalid)), (2, vec!["password-required"]));
    assert_eq!(
        problems(&Plan::for_saved(&saved, tenant("root").with_name("other")), Forbidden),
        ["other-tenant"]
    );
    for (id, name) in [(13, "helper"), (14, "partner"), (99, "new")] {
        let changed =
            tenant("root").with_account(account(id, name, HELP_DESK, json!({ "userName": "Changed" })));
        assert_eq!(problems(&Plan::for_saved(&saved, changed), Forbidden), ["stale-plan"], "{name}");
    }
}

#[test]
fn an_edited_plan_file_cannot_understate_a_rank() {
    let plan = plan_roster(&Roster::new(vec![spec("new").name("New").role("Help Desk")]), tenant("manager"));
    let mut file = json!(plan.save());
    file["changes"][0]["after"]["account"]["role"] =
        json!({ "id": 1, "name": "Help Desk", "extensions": { "adminRank": "7", "roleType": "SDWAN" } });
    let revived = Plan::for_saved(&SavedPlan::parse(&file.to_string()).unwrap(), tenant("manager"));
    assert_eq!(problems(&revived, Forbidden), ["rank"]);
}

#[test]
fn undo_leaves_alone_what_changed_since() {
    let plan =
        plan_roster(&Roster::new(vec![spec("senior").name("Renamed").comments("ours")]), tenant("root"));
    let change = &plan.changes()[0];
    let entries = [
        Entry::start(&plan, zia_model::Timestamp::UNIX_EPOCH),
        Entry::begin(change),
        Entry::end(Effect::Changed, change.after()),
    ];
    let lines: String = entries.iter().map(|entry| format!("{}\n", json!(entry))).collect();
    let journal = Journal::parse(&(lines + "{\"event\":\"beg")).unwrap();

    let since = tenant("root").with_account(account(
        15,
        "senior",
        crate::sample::SENIOR,
        json!({ "userName": "Renamed", "comments": "theirs" }),
    ));
    let undo = Plan::for_undo(&journal, since);
    let after = undo.changes()[0].account_after().unwrap();
    assert_eq!((after.name(), after.comments()), (Some("senior"), "theirs"));
    assert_eq!(problems(&undo, Warning), ["left-alone"]);
    assert_eq!(
        problems(&Plan::for_undo(&journal, tenant("root").with_name("other")), Forbidden),
        ["other-tenant"]
    );
}

#[test]
fn files_from_a_later_version_are_refused_by_name() {
    assert_eq!(SavedPlan::parse(r#"{"format": "zia-plan", "version": 2}"#).unwrap_err().id(), "newer-format");
    assert_eq!(
        Journal::parse(r#"{"format": "zia-journal", "version": 2}"#).unwrap_err().id(),
        "newer-format"
    );
    assert_eq!(Journal::parse("login,name").unwrap_err().id(), "wrong-format");
}

#[test]
fn a_saved_plan_that_names_an_unknown_field_is_refused() {
    let update = Intent::update_account(AccountSpec::new(login("helper")).comments("Moved"));
    let saved = serde_json::to_string(&crate::sample::plan("root", update).save()).unwrap();
    assert!(SavedPlan::parse(&saved).is_ok());

    let problem = SavedPlan::parse(&saved.replace(r#"["comments"]"#, r#"["comments","mfa"]"#)).unwrap_err();
    assert_eq!(problem.id(), "damaged-file");
    assert!(problem.message().contains(r#"unknown field "mfa""#), "{problem}");
}
