//! API clients as rows.

use zia_admin::internal::wording::{client_roles, secret_expiry, status};
use zia_model::ApiClient;

use super::{Cell, Column, Row};

impl Row for ApiClient {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("NAME", |row: &Self| row.name().into()).wrapping(),
            Column::new("STATUS", |row| status(row.enabled().map(|enabled| !enabled)).into()),
            Column::new("ROLE", |row: &Self| client_roles(row).into()).wrapping(),
            Column::new("ZIDENTITY ROLE", |row: &Self| row.identity_role().into()).wrapping(),
            Column::new("SECRET EXPIRES", |row| secret_expiry(row).into()),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("id", |row| row.id().into()),
            Column::new("name", |row| row.name().into()),
            Column::new("enabled", |row| row.enabled().into()),
            Column::new("role", |row| row.role().into()),
            Column::new("identity_role", |row| row.identity_role().into()),
            Column::new("secret_expires", |row| row.secret_expires().map(|time| time.to_string()).into()),
            Column::new("possible_roles", |row| Cell::list(row.possible_roles())),
        ]
    }
}
