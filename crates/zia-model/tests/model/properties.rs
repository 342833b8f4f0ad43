use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};
use zia_model::{
    Account, AccountSpec, Plan, PlanOptions, Rank, Removal, Role, RoleSpec, Roster, Rules, State, User,
};

use crate::sample::{accounts, login, parse, tenant_of, today};

fn config() -> Config {
    Config { cases: 512, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}

fn rank() -> impl Strategy<Value = Rank> {
    (0..=7_u8).prop_map(|number| Rank::new(number).unwrap())
}

fn json_value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        ".{0,8}".prop_map(Value::from)
    ];
    leaf.prop_recursive(3, 12, 3, |inner| {
        let key = prop_oneof!["id", "name", "extensions", "adminRank", "[a-zA-Z_]{1,6}"];
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            prop::collection::vec((key, inner), 0..3).prop_map(Value::from_iter),
        ]
    })
}

/// Known keys with values of any type, beside unknown keys.
fn record() -> impl Strategy<Value = Value> {
    let key = prop_oneof![
        "id|loginName|role|rank|roleType|adminScopeType|adminScopeScopeEntities|featurePermissions|groups|disabled",
        "x[a-zA-Z]{1,6}"
    ];
    prop::collection::vec((key, json_value()), 0..8).prop_map(Value::from_iter)
}

fn roster() -> impl Strategy<Value = Roster> {
    let role = prop::sample::select(vec!["Super Admin", "Senior", "Manager", "Help Desk", "Fresh"]);
    let name = prop::sample::select(vec!["root", "manager", "helper", "senior", "regional", "new1", "new2"]);
    let entry =
        (prop::option::of(role), prop::option::weighted(0.3, any::<bool>()), prop::bool::weighted(0.2));
    let role_ranks = prop::collection::btree_map(
        prop::sample::select(vec!["Senior", "Manager", "Help Desk", "Fresh"]),
        rank(),
        0..2,
    );
    (prop::collection::btree_map(name, entry, 1..4), role_ranks).prop_map(|(entries, role_ranks)| {
        let admins = entries.into_iter().map(|(name, (role, disabled, is_absent))| {
            let spec = role.into_iter().fold(AccountSpec::new(login(name)).name(name), AccountSpec::role);
            disabled.into_iter().fold(spec, AccountSpec::disabled).state(if is_absent {
                State::Absent
            } else {
                State::Present
            })
        });
        Roster::new(admins.collect())
            .with_roles(role_ranks.into_iter().map(|(name, rank)| RoleSpec::new(name).rank(rank)).collect())
    })
}

/// The rank number of each enabled or disabled account after the plan, worked out from its raw JSON.
fn ranks_after(plan: &Plan) -> Vec<(String, u64, bool)> {
    let mut roles: Vec<Value> = plan.tenant().roles().iter().map(|role| json!(role)).collect();
    let mut accounts: Vec<Value> = plan.tenant().accounts().iter().map(|account| json!(account)).collect();
    for change in plan.changes() {
        roles.retain(|role| role["name"] != change.subject());
        accounts.retain(|account| account["loginName"] != change.subject());
        roles.extend(change.role_after().and(change.request_body()));
        accounts.extend(change.account_after().and(change.request_body()));
    }
    let describe = |account: &Value| {
        let role = roles.iter().find(|role| role["name"] == account["role"]["name"]).unwrap();
        (
            account["loginName"].as_str().unwrap().to_owned(),
            role["rank"].as_u64().unwrap(),
            account["disabled"] != true,
        )
    };
    accounts.iter().map(describe).collect()
}

/// Runs `check` on every random plan that the rules accept, and makes sure that many did something.
fn for_accepted_plans(caller: Option<&str>, check: impl Fn(&Plan)) {
    let accepted = Cell::new(0);
    let prune = prop::option::weighted(0.3, prop::sample::select(vec![Removal::Disable, Removal::Delete]));
    let outcome = TestRunner::new(config()).run(&(roster(), prune), |(roster, prune)| {
        let options = prune.into_iter().fold(PlanOptions::new(today()), PlanOptions::prune);
        let plan = Plan::for_roster(&roster, tenant_of(accounts(), caller), &options).with_max_removals(99);
        if let Ok(approved) = Rules::standard().approve(plan) {
            accepted.set(accepted.get() + usize::from(!approved.plan().changes().is_empty()));
            check(approved.plan());
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(accepted.get() >= 15, "only {} plans were accepted", accepted.get());
}

#[test]
fn no_accepted_change_raises_anyone_above_the_caller() {
    for_accepted_plans(Some("manager"), |plan| {
        let above_caller: Vec<_> = ranks_after(plan)
            .into_iter()
            .filter(|(_, rank, _)| *rank < 3)
            .map(|(login, rank, _)| (login, rank))
            .collect();
        for (login, rank) in above_caller {
            assert_eq!(
                plan.tenant().account(&login).and_then(Account::rank).map(|rank| u64::from(rank.number())),
                Some(rank),
                "{login}"
            );
        }
    });
}

#[test]
fn no_roster_gets_past_the_guards_to_a_tenant_without_a_super_admin() {
    for caller in [None, Some("root")] {
        for_accepted_plans(caller, |plan| {
            assert!(ranks_after(plan).iter().any(|(_, rank, is_enabled)| *rank == 0 && *is_enabled))
        });
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn rank_is_a_total_order_with_zero_on_top(a in rank(), b in rank(), c in rank()) {
        prop_assert_eq!(a.may_manage(b), a.number() <= b.number());
        prop_assert_eq!(a.cmp(&b), b.cmp(&a).reverse());
        prop_assert_eq!(a.may_manage(b) && b.may_manage(a), a == b);
        prop_assert!(!(a >= b && b >= c) || a >= c);
    }

    #[test]
    fn wire_records_round_trip_whatever_they_hold(record in record()) {
        prop_assert_eq!(&json!(parse::<Account>(record.clone())), &record);
        prop_assert_eq!(&json!(parse::<Role>(record.clone())), &record);
        prop_assert_eq!(&json!(parse::<User>(record.clone())), &record);
    }
}

#[test]
fn secrets_in_a_record_are_dropped_on_reading() {
    let account: Account = parse(
        json!({ "id": 1, "password": "Sample@1234", "execMobileAppTokens": [{ "token": "sample-token" }] }),
    );
    assert_eq!(json!(account), json!({ "id": 1 }));
}
