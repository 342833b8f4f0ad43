//! `zia users`, and the lists of groups, departments and locations.

use std::collections::HashMap;

use zia_model::{Directory, Entity, Intent, Record, UserSpec, text};

use super::{list, show};
use crate::app::App;
use crate::args::directory::{Entities, Users};
use crate::error::{Exit, Result};
use crate::output::records::{LocationRow, UserRow};
use crate::{change, prompt};

pub(super) async fn users(app: &App, command: Users) -> Result<Exit> {
    match command {
        Users::List { search } => {
            list(app, async |connection| {
                Ok(connection.reader().users(search.as_deref()).await?.iter().map(UserRow::of).collect())
            })
            .await
        }
        Users::Get { user } => show(app, &Record::User(app.connect()?.reader().find_user(&user).await?)),
        Users::Create { email, name, groups, department, comments, password_stdin } => {
            let mut spec = UserSpec::new(&email).name(name).groups(groups).department(department);
            if let Some(comments) = comments {
                spec = spec.comments(comments);
            }
            if let Some(password) =
                prompt::password(app, prompt::PasswordSource::Prompt.or_stdin(password_stdin))?
            {
                spec = spec.password(password);
            }
            change::edit(app, Intent::create_user(spec), async |connection| {
                Ok(Record::User(connection.reader().find_user(&email).await?))
            })
            .await
        }
    }
}

pub(super) async fn entities(
    app: &App,
    directory: Directory,
    Entities::List { search }: Entities,
) -> Result<Exit> {
    let part = text::fold(&search.unwrap_or_default());
    let matching = |mut entities: Vec<Entity>| {
        entities.retain(|entity| text::fold(entity.name()).contains(&part));
        entities.sort_by_cached_key(|entity| text::fold(entity.name()));
        entities
    };
    if directory != Directory::Locations {
        return list(app, async |connection| Ok(matching(connection.reader().directory(directory).await?)))
            .await;
    }
    list(app, async |connection| {
        let locations = connection.reader().directory(directory).await?;
        let names: HashMap<_, _> =
            locations.iter().map(|location| (location.id(), location.label())).collect();
        let name_of = |id| names.get(&id).cloned().unwrap_or_else(|| format!("{id}"));
        let row = |location: Entity| LocationRow { parent: location.parent().map(name_of), location };
        Ok(matching(locations).into_iter().map(row).collect())
    })
    .await
}
