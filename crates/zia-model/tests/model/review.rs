use serde_json::{Value, json};
use zia_model::review::{Activity, CheckStatus, Checks, Evidence, Policy, Review, UnlistedAdmin};
use zia_model::{Account, AccountSpec, Date, Roster, State, Tenant, Timestamp};

use crate::sample::{
    HELP_DESK, MANAGER, PARTNER, SUPER, account, in_sales, login, on_zidentity, parse, roles, today,
};

const DAY: i64 = 86_400;

fn now() -> Timestamp {
    "2027-01-15T09:00:00Z".parse().unwrap()
}

fn day(text: &str) -> Date {
    text.parse().unwrap()
}

fn password(age_days: i64) -> Value {
    json!({ "isPasswordLoginAllowed": true, "pwdLastModifiedTime": now().as_second() - age_days * DAY })
}

/// A company with nothing to find, which each test spoils in one way.
struct Company {
    accounts: Vec<Account>,
    roster: Vec<AccountSpec>,
    policy: Value,
    last_seen: Date,
}

impl Company {
    fn new() -> Self {
        let accounts = vec![
            account(1, "ana", SUPER, json!({})),
            account(2, "vault", SUPER, password(180)),
            account(3, "ben", HELP_DESK, in_sales()),
        ];
        let roster =
            ["ana", "vault", "ben"].map(|name| AccountSpec::new(login(name)).expires(today())).to_vec();
        Self {
            accounts,
            roster,
            policy: json!({ "break_glass": [login("vault")] }),
            last_seen: day("2026-10-17"),
        }
    }

    fn with_ben(mut self, role: i64, extra: Value) -> Self {
        self.accounts[2] = account(3, "ben", role, extra);
        self
    }

    fn tenant(&self) -> Tenant {
        let is_held = |role: &zia_model::Role| {
            self.accounts.iter().any(|account| account.role().unwrap().id() == role.id())
        };
        Tenant::new(self.accounts.clone(), roles().into_iter().filter(is_held).collect())
    }

    fn review_of(&self, tenant: Tenant) -> Review {
        let mut activity = Activity::new(day("2026-10-01"), today());
        self.accounts
            .iter()
            .for_each(|account| activity.saw(&account.login().to_uppercase(), self.last_seen));
        let evidence =
            Evidence::new(tenant, now()).with_policy(parse(self.policy.clone())).with_activity(activity);
        Checks::standard().review(&evidence.with_roster(Roster::new(self.roster.clone())))
    }

    fn review(&self) -> Review {
        self.review_of(self.tenant())
    }

    #[track_caller]
    fn assert_finds(&self, expected: &[&str]) {
        let review = self.review();
        let mut found: Vec<_> = review.findings().iter().map(|finding| finding.check()).collect();
        found.dedup();
        assert_eq!(found, expected);
    }
}

fn status(review: &Review, id: &str) -> CheckStatus {
    review.checks().iter().find(|check| check.id() == id).unwrap().status()
}

#[test]
fn no_check_fires_on_a_company_just_inside_every_threshold() {
    let review = Company::new().review();
    assert_eq!(review.checks().len(), 17);
    let others = review.checks().iter().filter(|check| check.status() != CheckStatus::Passed);
    // The company has no API clients or remote assistance to read.
    assert_eq!(
        others.map(|check| (check.id(), check.status())).collect::<Vec<_>>(),
        ["api-client-manages-admins", "api-secret-expiry", "vendor-access"]
            .map(|id| (id, CheckStatus::NotAssessed))
    );
}

#[test]
fn password_login_fires_for_admins_outside_the_break_glass_list() {
    Company::new().with_ben(HELP_DESK, password(1)).assert_finds(&["password-login"]);
    Company::new().with_ben(PARTNER, password(1)).assert_finds(&[]);
}

#[test]
fn no_break_glass_fires_when_the_listed_account_has_no_password() {
    let mut company = Company::new();
    company.accounts[1] = account(2, "vault", SUPER, json!({}));
    company.assert_finds(&["no-break-glass"]);
}

#[test]
fn super_admin_count_fires_under_two_and_over_eight() {
    let mut company = Company::new();
    company.accounts[0] = account(1, "ana", SUPER, json!({ "disabled": true }));
    company.assert_finds(&["super-admin-count"]);
    for number in 1..=8 {
        let name = format!("extra{number}");
        company.accounts.push(account(10 + number, &name, SUPER, json!({})));
        company.roster.push(AccountSpec::new(login(&name)));
        company.assert_finds(if number < 8 { &[] } else { &["super-admin-count"] });
    }
}

#[test]
fn deprecated_default_admin_fires_while_it_is_enabled() {
    Company::new()
        .with_ben(SUPER, json!({ "isDeprecatedDefaultAdmin": true }))
        .assert_finds(&["deprecated-default-admin"]);
    Company::new()
        .with_ben(SUPER, json!({ "isDeprecatedDefaultAdmin": true, "disabled": true }))
        .assert_finds(&[]);
}

#[test]
fn dormant_fires_after_ninety_days() {
    Company { last_seen: day("2026-10-16"), ..Company::new() }.assert_finds(&["dormant"]);
}

#[test]
fn stale_password_fires_after_the_policys_age() {
    Company::new().with_ben(PARTNER, password(181)).assert_finds(&["stale-password"]);
}

#[test]
fn secret_in_comments_fires_without_showing_the_text() {
    let company = Company::new().with_ben(HELP_DESK, json!({ "comments": "Sample#2024x" }));
    company.assert_finds(&["secret-in-comments"]);
    assert!(!json!(company.review()).to_string().contains("Sample#2024x"));
}

#[test]
fn outside_domain_fires_for_a_foreign_mailbox() {
    Company::new()
        .with_ben(HELP_DESK, json!({ "email": "ben@notexample.com" }))
        .assert_finds(&["outside-domain"]);
    Company::new().with_ben(HELP_DESK, json!({ "email": "ben@mail.example.com" })).assert_finds(&[]);
}

#[test]
fn shared_login_fires_for_a_function_and_not_for_a_persons_admin_account() {
    for (name, expected) in [("noc-team2", &["shared-login"][..]), ("ben.admin", &[])] {
        let mut company = Company::new().with_ben(HELP_DESK, json!({ "loginName": login(name) }));
        company.roster.push(AccountSpec::new(login(name)));
        company.assert_finds(expected);
    }
}

#[test]
fn manages_admins_fires_below_super_admin() {
    Company::new().with_ben(MANAGER, json!({})).assert_finds(&["manages-admins"]);
}

#[test]
fn unused_role_fires_for_roles_that_admins_could_hold() {
    let company = Company::new();
    let review = company.review_of(Tenant::new(company.accounts.clone(), roles()));
    let unused: Vec<_> =
        review.findings().iter().map(|finding| (finding.check(), finding.role().unwrap())).collect();
    assert_eq!(unused, ["Manager", "Partner", "Insights", "Senior"].map(|role| ("unused-role", role)));
}

#[test]
fn roster_checks_fire_for_strangers_leavers_and_ended_access() {
    let ben = || AccountSpec::new(login("ben"));
    let cases = [
        (AccountSpec::new(login("other")), "not-in-roster"),
        (ben().state(State::Absent), "not-in-roster"),
        (ben().expires(day("2027-01-14")), "expired-access"),
    ];
    for (entry, check) in cases {
        let mut company = Company::new();
        company.roster[2] = entry;
        company.assert_finds(&[check]);
    }
}

#[test]
fn a_check_without_its_data_neither_passes_nor_fails() {
    let company = Company::new().with_ben(HELP_DESK, json!({ "isPasswordLoginAllowed": null }));
    let evidence = Evidence::new(company.tenant(), now()).with_policy(parse(company.policy.clone()));
    for evidence in [evidence.clone(), evidence.with_activity(Activity::new(day("2026-12-20"), today()))] {
        let review = Checks::standard().review(&evidence);
        assert!(review.findings().is_empty());
        for id in ["password-login", "dormant", "not-in-roster", "expired-access"] {
            assert_eq!(status(&review, id), CheckStatus::NotAssessed, "{id}");
        }
    }
}

#[test]
fn an_incomplete_list_proves_no_absence() {
    let user = parse(json!({ "id": 9, "email": login("hidden"), "adminUser": true }));
    let evidence = Evidence::new(on_zidentity(Tenant::new(Vec::new(), roles())), now())
        .with_unlisted(&[UnlistedAdmin::new(user)]);
    let review = Checks::standard().review(&evidence);
    assert!(!review.is_complete() && review.findings().is_empty());
    assert!(review.checks().iter().all(|check| check.status() == CheckStatus::NotAssessed));
    let row = json!(review.accounts()[0]);
    assert!(["role", "rank", "scope", "disabled", "password_login"].iter().all(|key| row[key].is_null()));
}

#[test]
fn a_waiver_holds_until_its_end_date() {
    for (until, expected) in [("2027-01-15", CheckStatus::Waived), ("2027-01-14", CheckStatus::Failed)] {
        let mut company = Company::new().with_ben(MANAGER, json!({}));
        company.policy["waivers"] = json!([{ "check": "manages-admins", "login": login("BEN"), "reason": "Runs the team", "until": until }]);
        assert_eq!(status(&company.review(), "manages-admins"), expected);
    }
    let typo: Policy =
        parse(json!({ "waivers": [{ "check": "dormnt", "reason": "x", "until": "2027-01-01" }] }));
    assert_eq!(typo.validate(&Checks::standard())[0].hint(), Some("Did you mean dormant?"));
}

#[test]
fn since_shows_who_came_left_or_gained() {
    let earlier = Review::parse(&json!(Company::new().review()).to_string()).unwrap().remove(0);
    let mut company = Company::new().with_ben(MANAGER, json!({}));
    company.accounts[0] = account(4, "cleo", SUPER, json!({}));
    let summary = |review: Review| {
        review
            .since(&earlier)
            .iter()
            .map(|change| format!("{} {}", change.login(), change.change()))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        summary(company.review()),
        ["ben@example.com gained", "cleo@example.com came", "ana@example.com left"]
    );
    assert_eq!(summary(company.review_of(on_zidentity(company.tenant())))[2], "ana@example.com not-seen");
    assert_eq!(
        company.review().since(&earlier)[0].detail(),
        "higher rank (6 to 3); more access to 2 features as Manager; a role for Executive Insights; wider scope"
    );
}
