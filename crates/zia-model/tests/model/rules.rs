use zia_model::Level::{Forbidden, Invalid, Warning};
use zia_model::{
    AccountKind, AccountSpec, Intent, Password, Plan, Rank, RoleSpec, Rules, ScopeType, UserSpec,
};

use crate::sample::{accounts, login, plan, problems, tenant_of};

fn spec(name: &str) -> AccountSpec {
    AccountSpec::new(login(name))
}

fn joiner(role: &str) -> AccountSpec {
    spec("joiner").name("Joiner").role(role)
}

fn rank(number: u8) -> Rank {
    Rank::new(number).unwrap()
}

#[track_caller]
fn assert_refused(caller: &str, intent: Intent, id: &str) {
    let plan = plan(caller, intent);
    assert_eq!(problems(&plan, Forbidden), [id]);
    assert!(!Rules::standard().approve(plan).unwrap_err().is_bad_input());
}

#[track_caller]
fn assert_allowed(caller: &str, intent: Intent) {
    let approved = Rules::standard().approve(plan(caller, intent)).unwrap();
    assert_eq!(approved.plan().changes().len(), 1);
}

#[test]
fn every_problem_is_reported_at_once() {
    let spec =
        AccountSpec::new("no address").email("also none").role("Helpdesk").comments("x".repeat(10_241));
    let plan = plan(
        "root",
        Intent::create_account(spec.scope_type(ScopeType::Department).password(Password::new("weak"))),
    );
    let expected = [
        "address-form",
        "address-form",
        "required",
        "scope-needs-entities",
        "too-long",
        "unknown-name",
        "weak-password",
    ];
    assert_eq!(problems(&plan, Invalid), expected);
    let refusal = Rules::standard().approve(plan).unwrap_err();
    assert!(refusal.is_bad_input());
    assert!(refusal.problems().iter().all(|problem| problem.field().is_some() && problem.hint().is_some()));
    assert!(refusal.problems().iter().any(|problem| problem.hint() == Some("Did you mean \"Help Desk\"?")));
}

#[test]
fn each_kind_of_change_has_its_required_fields() {
    let invalid = |intent| problems(&plan("root", intent), Invalid);
    assert_eq!(invalid(Intent::create_account(spec("new"))), ["required", "required"]);
    assert_eq!(
        invalid(Intent::create_account(spec("new").name("N").kind(AccountKind::Auditor))),
        ["password-required"]
    );
    assert_eq!(
        invalid(Intent::create_account(joiner("Help Desk").password_login(true))),
        ["password-required"]
    );
    assert_eq!(invalid(Intent::update_account(spec("helper").name(" "))), ["required"]);
    assert_eq!(invalid(Intent::update_account(spec("helper").password_login(true))), ["password-required"]);
    assert_eq!(invalid(Intent::convert_account(spec("helper"))), ["required"]);
    assert_eq!(
        invalid(Intent::create_user(UserSpec::new(login("user")))),
        ["required", "required", "required"]
    );
    assert_eq!(invalid(Intent::create_account(joiner("Help Desk").scope(["Sales"]))), ["scope-without-type"]);
    assert_eq!(
        invalid(Intent::create_account(spec("HELPER").name("N").role("Help Desk"))),
        ["already-exists"]
    );
}

#[test]
fn lengths_are_counted_in_characters_at_the_limit() {
    let invalid = |name: String| {
        problems(&plan("root", Intent::create_account(joiner("Help Desk").name(name))), Invalid)
    };
    assert!(invalid("é".repeat(256)).is_empty());
    assert_eq!(invalid("é".repeat(257)), ["too-long"]);
}

#[test]
fn passwords_are_refused_under_eight_and_warned_of_under_ten() {
    let with = |password: &str| {
        plan("root", Intent::create_account(joiner("Help Desk").password(Password::new(password))))
    };
    for weak in ["Ab1!xyz", "abcdefgh1!", "Abcdefghi!", "Abcdefghi1", "Abcdéfgh1!", &"Ab1!".repeat(26)] {
        assert_eq!(problems(&with(weak), Invalid), ["weak-password"], "{weak}");
    }
    assert_eq!(problems(&with("Sample@12"), Warning), ["short-password"]);
    assert!(Rules::standard().check(&with("Sample@123")).is_empty());
    assert!(!format!("{:?}", with("Sample@123")).contains("Sample@123"));
}

#[test]
fn rank_is_judged_on_the_present_role_and_the_new_one() {
    assert_allowed("manager", Intent::create_account(joiner("Manager")));
    assert_refused("manager", Intent::create_account(joiner("Senior")), "rank");
    assert_refused("manager", Intent::update_account(spec("helper").role("Senior")), "rank");
    assert_refused("manager", Intent::update_account(spec("senior").role("Help Desk")), "rank");
    assert_refused("manager", Intent::delete_account(login("senior")), "rank");
    assert_refused("manager", Intent::update_role(RoleSpec::new("Help Desk").rank(rank(2))), "rank");
    assert_refused("root", Intent::create_role(RoleSpec::new("Root").rank(rank(0))), "rank-zero");
}

#[test]
fn partner_clients_are_exempt_from_rank_and_scope() {
    assert_allowed("regional", Intent::create_account(joiner("Partner")));
    assert_allowed("manager", Intent::delete_account(login("partner")));
    assert_eq!(
        problems(&plan("manager", Intent::update_account(spec("partner").role("Manager"))), Invalid),
        ["kind-mismatch"]
    );
}

#[test]
fn an_unknown_rank_is_said_and_left_to_the_service() {
    let plan =
        Plan::for_intents(&[Intent::create_account(joiner("Super Admin"))], tenant_of(accounts(), None));
    assert_eq!(problems(&plan, Warning), ["rank-unknown"]);
    assert!(Rules::standard().approve(plan).is_ok());
}

#[test]
fn the_caller_needs_permission_and_stays_within_its_scope() {
    let in_department = |name| joiner("Help Desk").scope_type(ScopeType::Department).scope([name]);
    assert_refused("senior", Intent::create_account(joiner("Help Desk")), "no-permission");
    assert_allowed("regional", Intent::create_account(in_department("Sales")));
    assert_refused("regional", Intent::create_account(in_department("Support")), "caller-scope");
    assert_refused("regional", Intent::create_account(joiner("Help Desk")), "caller-scope");
    assert_refused("regional", Intent::create_role(RoleSpec::new("New")), "caller-scope");
}

#[test]
fn a_role_must_fit_its_holder() {
    assert_refused("root", Intent::create_account(joiner("Api")), "api-role");
    assert_refused("root", Intent::update_account(spec("helper").role("Api")), "api-role");
    assert_refused("root", Intent::update_account(spec("regional").exec_app(true)), "exec-app-scope");
    assert_refused("root", Intent::update_account(spec("helper").role("Insights")), "exec-app-scope");
    assert_allowed("root", Intent::update_account(spec("manager").exec_app(true)));
}

#[test]
fn fixed_records_stay() {
    let default = || AccountSpec::new("admin@42.zscloud.net");
    assert_allowed("root", Intent::update_account(default().disabled(false)));
    assert_refused("root", Intent::update_account(default().disabled(false).comments("x")), "default-admin");
    assert_refused(
        "root",
        Intent::update_account(default().password(Password::new("Sample@1234"))),
        "default-admin",
    );
    assert_refused("root", Intent::convert_account(default().groups(["Staff"])), "default-admin");
    assert_refused("root", Intent::delete_account("10"), "default-admin");
    assert_refused("root", Intent::delete_account(login("fixed")), "non-editable");
    assert_refused("root", Intent::update_role(RoleSpec::new("Super Admin").rename("Root")), "non-editable");
    assert_refused("root", Intent::delete_role("Senior"), "role-in-use");
}

#[test]
fn the_caller_cannot_lock_itself_out() {
    let own = || spec("manager");
    let attempts = [
        Intent::delete_account(login("MANAGER")),
        Intent::convert_account(own().groups(["Staff"])),
        Intent::update_account(own().disabled(true)),
        Intent::update_account(own().role("Help Desk")),
        Intent::update_account(own().password_login(false)),
        Intent::update_account(own().scope_type(ScopeType::Department).scope(["Sales"])),
        Intent::update_role(RoleSpec::new("Manager").rank(rank(4))),
        Intent::update_role(RoleSpec::new("Manager").permission("administrator-management", "read-only")),
    ];
    attempts.into_iter().for_each(|intent| assert_refused("manager", intent, "self-lockout"));
    assert_allowed("manager", Intent::update_account(own().comments("still here")));
}

#[test]
fn disabling_warns_and_goes_ahead() {
    let approved = Rules::standard()
        .approve(plan("root", Intent::update_account(spec("manager").disabled(true))))
        .unwrap();
    assert_eq!(
        approved.warnings().iter().map(|warning| warning.id()).collect::<Vec<_>>(),
        ["disable-clears-password"]
    );
}

#[test]
fn a_name_matches_whole_and_is_never_guessed() {
    let with_scope = |name| {
        plan("root", Intent::update_account(spec("helper").scope_type(ScopeType::Department).scope([name])))
    };
    for (name, found) in [("support", "Support"), ("32", "Support"), ("TWIN", "TWIN")] {
        assert_eq!(with_scope(name).changes()[0].account_after().unwrap().scope().unwrap().names(), [found]);
    }
    assert_eq!(problems(&with_scope("Supp"), Invalid), ["unknown-name"]);
    assert_eq!(problems(&with_scope("twin"), Invalid), ["ambiguous-name"]);
}
