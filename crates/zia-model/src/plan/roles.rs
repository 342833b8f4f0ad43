//! Turning what is wanted of a role into a change.

use serde_json::Value;

use super::planner::Planner;
use crate::change::ZiaWrite;
use crate::problem::Problem;
use crate::records::levels::is_access_level;
use crate::records::role::{ACCESS_LEVELS, NO_ACCESS, NOT_SETTINGS};
use crate::records::wire::{self, Object};
use crate::records::{Field, Rank, Record, Role, RoleField, RoleKind};
use crate::wanted::RoleSpec;

/// Documented settings, which a tenant's own roles need not all show.
const DOCUMENTED_SETTINGS: [&str; 13] = [
    "adminAcctAccess",
    "aiPromptAccess",
    "alertingAccess",
    "analysisAccess",
    "dashboardAccess",
    "deviceInfoAccess",
    "extFeaturePermissions",
    "logsLimit",
    "permissions",
    "policyAccess",
    "reportAccess",
    "reportTimeDuration",
    "usernameAccess",
];

impl Planner<'_> {
    pub(super) fn create_role(&mut self, spec: &RoleSpec) {
        self.ensure_name_is_free(&spec.name, &spec.name, None);
        let kind = spec.kind.unwrap_or(RoleKind::of_type(spec.role_type.as_deref()));
        let role_type = spec.role_type.as_deref().unwrap_or(kind.default_type());
        if kind != RoleKind::of_type(Some(role_type)) {
            let problem = Problem::invalid(
                "kind-mismatch",
                format!("a role of kind {kind} cannot be created with type {role_type}"),
            )
            .with_field("kind")
            .with_hint("Use the kind admin, partner or api. The auditor role is built in.");
            self.report(&spec.name, problem);
        }
        let mut record = Object::new();
        wire::put(&mut record, "name", spec.name.as_str());
        wire::put(&mut record, "roleType", role_type);
        wire::put(&mut record, "rank", spec.rank.unwrap_or(Rank::LOWEST).number());
        if kind == RoleKind::Partner {
            // The vendor's Terraform provider demands these two of a partner role.
            wire::put(&mut record, "policyAccess", "READ_WRITE");
            wire::put(&mut record, "alertingAccess", "NONE");
        }
        let mut given: Vec<Field> = vec![RoleField::Name.into(), RoleField::Type.into()];
        given.extend(spec.rank.map(|_| RoleField::Rank.into()));
        for (field, value) in self.access_fields(spec, None) {
            Role::put(&mut record, &field, Some(value));
            given.push(field.into());
        }
        let mut change = ZiaWrite::create(Record::Role(Role::from_wire(record)));
        change.defaults = change.asked.iter().filter(|field| !given.contains(field)).cloned().collect();
        self.add(change);
    }

    pub(super) fn update_role(&mut self, role: &Role, spec: &RoleSpec) {
        let other_type = spec.role_type.as_deref().is_some_and(|wanted| Some(wanted) != role.role_type());
        if other_type || spec.kind.is_some_and(|kind| kind != role.kind()) {
            let problem = Problem::forbidden("role-type-fixed", "a role's kind and type cannot change")
                .with_field(if other_type { "type" } else { "kind" })
                .with_hint("Create a new role and move its holders there.");
            self.report(role.name(), problem);
        }
        let mut fields = self.access_fields(spec, Some(role));
        if spec.exact {
            let unlisted = unlisted_access(role, spec, &fields);
            fields.extend(unlisted.into_iter().map(|(field, _)| (field, NO_ACCESS.into())));
        }
        if let Some(name) = spec.rename.as_deref().filter(|name| *name != role.name()) {
            self.ensure_name_is_free(role.name(), name, Some(role));
            fields.push((RoleField::Name, name.into()));
        }
        if let Some(rank) = spec.rank.filter(|rank| Some(*rank) != role.rank()) {
            fields.push((RoleField::Rank, rank.number().into()));
        }
        let before = Record::Role(role.clone());
        let wanted = Record::Role(role.edited(|record| {
            for (field, value) in &fields {
                Role::put(record, field, Some(value.clone()));
            }
        }));
        let key_in = |record: &Record, field: &Field| record.value(field).map(|value| value.key);
        let mut asked: Vec<_> = fields.into_iter().map(|(field, _)| Field::Role(field)).collect();
        asked.retain(|field| {
            *field == RoleField::Name.into() || key_in(&before, field) != key_in(&wanted, field)
        });
        if !asked.is_empty() {
            self.add(ZiaWrite::update(before, &wanted, asked));
        }
    }

    /// Deleting a line from a roster looks as if it took the permission away.
    pub(super) fn warn_of_unlisted_access(&mut self, role: &Role, spec: &RoleSpec) {
        if spec.exact || (spec.permissions.is_empty() && spec.settings.is_empty()) {
            return;
        }
        let given = spec.permissions.keys().chain(spec.settings.keys()).map(String::as_str);
        let mut kept: Vec<_> = unlisted_access(role, spec, &[]).into_iter().map(|(_, key)| key).collect();
        kept.retain(|key| !given.clone().any(|given| respell(given, [*key].into_iter()).is_some()));
        if !kept.is_empty() {
            let problem = Problem::warning(
                "permission-kept",
                format!("the role keeps {}, which the roster does not list", kept.join(", ")),
            );
            self.report(
                role.name(),
                problem
                    .with_field("permissions")
                    .with_hint("To take one away, set it to NONE, or give the role `exact: true`."),
            );
        }
    }

    fn ensure_name_is_free(&mut self, subject: &str, name: &str, own: Option<&Role>) {
        if self.roles.named(name).any(|role| Some(role) != own) {
            let problem =
                Problem::invalid("already-exists", format!("a role named \"{name}\" already exists"));
            self.report(
                subject,
                problem.with_field("name").with_hint("Choose another name, or update that role."),
            );
        }
    }

    /// The spec's permissions and settings, spelt as the tenant spells them.
    fn access_fields(&mut self, spec: &RoleSpec, present: Option<&Role>) -> Vec<(RoleField, Value)> {
        let roles = self.tenant.roles();
        let granted = || present.into_iter().chain(roles).flat_map(Role::permissions);
        let mut fields = Vec::new();
        for (feature, level) in spec.permissions.iter().filter(|(_, level)| !level.trim().is_empty()) {
            let features = || granted().map(|(feature, _)| feature.as_str());
            let feature = respell(feature, features()).unwrap_or_else(|| {
                self.warn_of_unknown(spec, "permissions", feature, features());
                feature
            });
            match respell(level, ACCESS_LEVELS.into_iter().chain(granted().map(|(_, level)| level.as_str())))
            {
                Some(level) => fields.push((RoleField::Permission(feature.to_owned()), level.into())),
                None => {
                    let problem = Problem::invalid(
                        "access-level",
                        format!("\"{level}\" is not an access level for {feature}"),
                    );
                    self.report(
                        &spec.name,
                        problem.with_field("permissions").with_hint("Use NONE, READ_ONLY or READ_WRITE."),
                    );
                }
            }
        }
        let seen: Vec<_> = if spec.settings.is_empty() {
            Vec::new()
        } else {
            roles.iter().flat_map(|role| role.settings().into_keys()).collect()
        };
        let settings = || seen.iter().map(String::as_str).chain(DOCUMENTED_SETTINGS);
        for (key, value) in spec.settings.iter().filter(|(_, value)| !is_blank(value)) {
            if respell(key, NOT_SETTINGS.into_iter()).is_some() {
                let problem =
                    Problem::invalid("not-a-setting", format!("{key} cannot be given as a setting"));
                self.report(
                    &spec.name,
                    problem
                        .with_field("settings")
                        .with_hint("Use the role's name, type, rank or permissions."),
                );
                continue;
            }
            let key = respell(key, settings()).unwrap_or_else(|| {
                self.warn_of_unknown(spec, "settings", key, settings());
                key
            });
            let held = present.and_then(|role| role.access().settings.get(key));
            fields.push((RoleField::Setting(key.to_owned()), with_blanks_kept(value, held)));
        }
        fields
    }

    /// The service's set of features drifts, so a name that we have not seen may still be right.
    fn warn_of_unknown<'a>(
        &mut self,
        spec: &RoleSpec,
        field: &str,
        key: &str,
        known: impl Iterator<Item = &'a str>,
    ) {
        let hint = self
            .suggest(key, known)
            .map_or("Check the spelling.".to_owned(), |near| format!("Did you mean {near}?"));
        let problem = Problem::warning("unknown-permission", format!("no role in this tenant has {key}"));
        self.report(&spec.name, problem.with_field(field).with_hint(hint));
    }
}

/// What the role allows and `fields` do not mention. Settings count only if the spec gives some.
fn unlisted_access<'a>(
    role: &'a Role,
    spec: &RoleSpec,
    fields: &[(RoleField, Value)],
) -> Vec<(RoleField, &'a str)> {
    let mut unlisted = Vec::new();
    if spec.exact || !spec.permissions.is_empty() {
        let granted = role.permissions().iter().filter(|(_, level)| *level != NO_ACCESS);
        unlisted
            .extend(granted.map(|(feature, _)| (RoleField::Permission(feature.clone()), feature.as_str())));
    }
    if !spec.settings.is_empty() {
        let granted =
            role.access().settings.iter().filter(|(_, level)| is_access_level(level) && *level != NO_ACCESS);
        unlisted.extend(granted.map(|(key, _)| (RoleField::Setting(key.clone()), key.as_str())));
    }
    unlisted.retain(|(field, _)| !fields.iter().any(|(given, _)| given == field));
    unlisted
}

/// A blank leaves a setting as it is. Sent as null, it would lift a limit.
fn is_blank(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

fn with_blanks_kept(wanted: &Value, held: Option<&Value>) -> Value {
    let Value::Object(levels) = wanted else { return wanted.clone() };
    let kept = levels.iter().filter_map(|(name, level)| {
        Some((name.clone(), if is_blank(level) { held?.get(name)? } else { level }.clone()))
    });
    kept.collect()
}

fn respell<'a>(wanted: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let underscored = wanted.replace(['-', ' '], "_");
    let alike: Vec<_> =
        known.filter(|known| *known == wanted || known.eq_ignore_ascii_case(&underscored)).collect();
    alike.iter().find(|known| **known == wanted).or(alike.first()).copied()
}
