//! Export, plan, apply and undo, end to end in the library.

use proptest::prelude::*;
use serde_json::json;
use zia_admin::ApplyOptions;
use zia_admin::roster::{self, Format, ReadOptions, RosterFile};
use zia_model::journal::{Entry, Journal};
use zia_model::{Plan, Timestamp};
use zia_sim::{Fault, FaultKind, Options};

use crate::strategies::{awkward_text, ready, rosters, seeded};
use crate::tenant::{AUDITOR, BOB, CAROL, Tenant, on_paused_clock, roster};

const FORMATS: [Format; 5] = [Format::Csv, Format::Tsv, Format::Xlsx, Format::Yaml, Format::Json];

async fn assert_export_plans_to_nothing(tenant: &Tenant) {
    let exported = tenant.export().await;
    for format in FORMATS {
        let bytes = roster::to_bytes(&exported, format).unwrap();
        let read = RosterFile::parse(&bytes, &ReadOptions::default().with_format(format)).into_roster();
        let plan = tenant.plan(&read.unwrap_or_else(|refusal| panic!("{format:?}: {refusal}")).0).await;
        let problems = tenant.client.rules().check(&plan);
        let fields: Vec<_> = plan.changes().iter().map(zia_model::Change::fields).collect();
        assert!(fields.is_empty() && problems.is_empty(), "{format:?}: {fields:?} {problems:?}");
        assert_eq!(plan.unmentioned(), [""; 0], "{format:?}");
    }
}

async fn apply_with_journal(tenant: &Tenant, plan: Plan) -> Journal {
    let mut entries = vec![Entry::start(&plan, Timestamp::now())];
    let report = tenant.run(ready(plan), ApplyOptions::default().with_journal(&mut entries)).await;
    assert!(report.is_success(), "{report:?}");
    let lines: Vec<_> = entries.iter().map(|entry| json!(entry).to_string()).collect();
    assert!(!lines.concat().contains("Passw0rd"));
    Journal::parse(&lines.join("\n")).unwrap()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn after_apply_the_plan_is_empty(roster in rosters()) {
        on_paused_clock(async {
            let tenant = Tenant::new(Options::default());
            apply_with_journal(&tenant, tenant.plan(&roster).await).await;
            let again = tenant.plan(&roster).await;
            assert!(again.changes().is_empty(), "{:?}", again.changes());
        });
    }

    #[test]
    fn undo_restores_every_field_and_keeps_every_user_it_found(roster in rosters()) {
        on_paused_clock(async {
            let tenant = Tenant::new(Options::default());
            let before = tenant.grants();
            let journal = apply_with_journal(&tenant, tenant.plan(&roster).await).await;
            assert_ne!(tenant.grants(), before);

            apply_with_journal(&tenant, tenant.client.reader().plan_undo(&journal).await.unwrap()).await;

            assert_eq!(tenant.grants(), before);
            assert_eq!(tenant.stored("users", "Grace Sample")["adminUser"], false);
        });
    }

    #[test]
    fn an_export_plans_to_nothing_in_each_format(texts in prop::array::uniform5(awkward_text())) {
        on_paused_clock(async {
            let [name, comments, email, department, role] = &texts;
            let tenant = Tenant::new(Options::default());
            let scope = json!([{ "id": 305, "name": department }, { "id": 306, "name": "Support" }]);
            let fields = json!({ "userName": name, "comments": comments, "email": email, "adminScopeScopeEntities": scope });
            tenant.tamper("accounts", BOB, &fields);
            tenant.tamper("departments", "Sales", &json!({ "name": department }));
            tenant.tamper("roles", "Help Desk", &json!({ "name": role }));
            assert_export_plans_to_nothing(&tenant).await;
        });
    }
}

#[tokio::test(start_paused = true)]
async fn odd_lists_and_bare_records_export_and_plan_to_nothing() {
    let tenant = Tenant::new(Options::default());
    let before = json!(tenant.export().await);
    tenant.sim.inject(Fault::new(FaultKind::OddLists).always());
    assert_eq!(json!(tenant.export().await), before);

    let bare = json!({ "id": 9, "loginName": "REDACTED", "role": { "id": 105 } });
    tenant.sim.edit(|state| state["accounts"].as_array_mut().unwrap().push(bare)).unwrap();
    assert_export_plans_to_nothing(&tenant).await;
}

#[tokio::test(start_paused = true)]
async fn an_existing_auditor_is_not_created_again() {
    let tenant = Tenant::new(Options::default());
    for columns in ["login,name\n@,Privacy Auditor", "login,kind,email\n@,auditor,dpo@example.com"] {
        let plan = tenant.plan(&roster(&columns.replacen('@', &AUDITOR.to_uppercase(), 1))).await;
        assert!(plan.changes().is_empty() && tenant.client.rules().check(&plan).is_empty());
    }
}

#[tokio::test(start_paused = true)]
async fn undo_leaves_alone_what_has_changed_since() {
    let tenant = Tenant::new(Options::default());
    let plan = tenant.plan(&roster(&format!("login,name,comments\n{CAROL},Renamed,Ours"))).await;
    let journal = apply_with_journal(&tenant, plan).await;
    tenant.tamper("accounts", CAROL, &json!({ "comments": "Theirs" }));

    let undo = tenant.client.reader().plan_undo(&journal).await.unwrap();
    assert!(tenant.client.rules().check(&undo).iter().any(|problem| problem.id() == "left-alone"));
    apply_with_journal(&tenant, undo).await;

    let carol = &tenant.grants()[CAROL];
    assert_eq!((&carol["name"], &carol["comments"]), (&json!("Carol Sample"), &json!("Theirs")));
}

#[tokio::test(start_paused = true)]
async fn a_plan_with_no_change_reads_only_pages_and_what_the_list_lacks() {
    let tenant = Tenant::new(Options::default());
    tenant.sim.grow_to(2_500).unwrap();
    let rows: String =
        (1..=2_488).map(|number| format!("admin{number:05}@example.com,Read Only,,,\n")).collect();
    let text =
        format!("login,role,scope_type,scope,password_login\n{rows}{BOB},,department,Sales;Support,yes");

    assert!(tenant.plan(&roster(&text)).await.changes().is_empty());

    assert_eq!((tenant.count("GET /adminUsers"), tenant.count("GET /adminUsers/{id}")), (4, 1));
    assert_eq!(
        tenant.sim.stats().requests,
        11,
        "and the token, the roles, the caller, the ZIdentity probe and two pages of departments"
    );
}
