//! The libraries' advice, in terms of this command line.

use zia_model::internal::{Advice, ProblemExt};
use zia_model::{Gap, Problem};

pub(crate) fn of_problem(problem: &Problem) -> Option<String> {
    problem.hint_worded(worded)
}

pub(crate) fn of_gap(gap: Gap) -> String {
    zia_model::Completeness::new(vec![gap]).warning().as_ref().and_then(of_problem).unwrap_or_default()
}

fn worded(advice: &Advice) -> String {
    let fixed = match advice {
        Advice::SeeList(things) => return format!("See `zia {things} list`."),
        Advice::SeeUser(email) => return format!("See `zia users get {email}`."),
        Advice::UpdateInstead(login) => return format!("Change it with `zia admins update {login}`."),
        Advice::IgnoreColumn(header) => {
            return format!("To keep the column for your own notes, give --ignore-column \"{header}\".");
        }
        Advice::AllowRemovals(count) => return format!("If this is intended, give --max-removals {count}."),
        Advice::UseOtherMeans { group, may_disable } => {
            let by_group = group.as_ref().map(|group| format!("If {group} gives the role, name it as that role's zidentity_group, and give --roster FILE."));
            let by_status = may_disable.then(|| {
                "--disable-identity disables the ZIdentity user, which ends access to every Zscaler service.".to_owned()
            });
            return [by_group, by_status].into_iter().flatten().collect::<Vec<_>>().join(" ");
        }
        Advice::SeeAdminRoles => "See `zia roles list --kind admin`.",
        Advice::SeeChecks => "See `zia review` for the checks.",
        Advice::SeeSchema => "See `zia schema` for the roster's shape.",
        Advice::CreateAsAuditor => "Use `zia auditors create`, or `kind: auditor` in a roster.",
        Advice::StartFromExport => "Add an account, or start from `zia export`.",
        Advice::SavePlanAgain => "Save it again with `zia plan --out`.",
        Advice::UseReviewJson => "Use the output of `zia review -o json`.",
        Advice::GiveGroup => "Give --group, or `groups` in a roster. See `zia groups list`.",
        Advice::GiveScope => "Name them with --scope, or `scope` in a roster.",
        Advice::GiveScopeType => "Set scope_type (--scope-type) to department, location or location-group.",
        Advice::GivePassword => {
            "Give --password-stdin; with a roster, give password_env or --generate-passwords FILE."
        }
        Advice::GiveAuditCsv => "Download the audit log from the Admin Portal, and give --activity FILE.",
        Advice::NameEncoding => "Name the right one with --encoding NAME, or save the file as UTF-8.",
        Advice::KeepPasswordsOut => {
            "Delete the password from the file, and use password_env or --generate-passwords."
        }
        Advice::LookInZIdentity => {
            "Partner clients, auditors, roles and users can still be read here. To see human admins, sign in through OneAPI \
             with a client that also has a ZIdentity role, such as View Only Admin; `zia doctor` tries it."
        }
    };
    fixed.to_owned()
}
