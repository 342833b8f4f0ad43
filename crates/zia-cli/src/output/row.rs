//! Typed rows, and the columns that draw them.

use serde::Serialize;
use serde_json::Value;

/// One kind of result. JSON is the value itself.
pub(crate) trait Row: Serialize + Sized {
    /// For a terminal and for Markdown.
    fn columns() -> Vec<Column<Self>>;
    /// For CSV. Scripts depend on these names and their order.
    fn fields() -> Vec<Column<Self>> {
        Self::columns()
    }
}

/// A row, with its tenant in front if there are several.
#[derive(Serialize)]
pub(crate) struct Labelled<T> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tenant: Option<String>,
    #[serde(flatten)]
    pub(crate) row: T,
}

pub(crate) fn labelled<T>(label: Option<&str>, rows: impl IntoIterator<Item = T>) -> Vec<Labelled<T>> {
    rows.into_iter().map(|row| Labelled { tenant: label.map(str::to_owned), row }).collect()
}

pub(crate) struct Column<T> {
    pub(super) header: &'static str,
    pub(super) cell: fn(&T) -> Cell,
    /// On a narrow terminal the highest number goes first, and 0 never does.
    pub(super) spare: u8,
    pub(super) wraps: bool,
}

impl<T> Column<T> {
    pub(crate) fn new(header: &'static str, cell: fn(&T) -> Cell) -> Self {
        Self { header, cell, spare: 0, wraps: false }
    }

    pub(crate) fn spare(self, spare: u8) -> Self {
        Self { spare, ..self }
    }

    pub(crate) fn wrapping(self) -> Self {
        Self { wraps: true, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    Unknown,
    Flag(bool),
    Number(i64),
    Text(String),
}

impl Cell {
    /// For people. What is unknown is a dash.
    pub(crate) fn shown(&self) -> String {
        match self {
            Self::Unknown => "-".to_owned(),
            Self::Flag(true) => "yes".to_owned(),
            Self::Flag(false) => "no".to_owned(),
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.clone(),
        }
    }

    /// For programs. What is unknown is empty.
    pub(crate) fn stored(&self) -> String {
        match self {
            Self::Unknown => String::new(),
            Self::Flag(flag) => flag.to_string(),
            other => other.shown(),
        }
    }

    pub(crate) fn list<S: AsRef<str>>(items: &[S]) -> Self {
        Self::Text(items.iter().map(AsRef::as_ref).collect::<Vec<_>>().join("; "))
    }

    /// A stable word such as `not-needed`, for people.
    pub(crate) fn words(word: Option<&str>) -> Self {
        word.map(|word| word.replace('-', " ")).into()
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unknown, Into::into)
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<i64> for Cell {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl From<zia_model::Id> for Cell {
    fn from(id: zia_model::Id) -> Self {
        Self::Number(id.get())
    }
}

impl From<zia_model::Rank> for Cell {
    fn from(rank: zia_model::Rank) -> Self {
        Self::Number(rank.number().into())
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

/// For what the tenant gives a shape to, such as a role's settings.
impl From<&Value> for Cell {
    fn from(value: &Value) -> Self {
        match value {
            Value::Null => Self::Unknown,
            Value::Bool(flag) => Self::Flag(*flag),
            Value::String(text) => Self::Text(text.clone()),
            Value::Array(items) => {
                Self::list(&items.iter().map(|item| Self::from(item).shown()).collect::<Vec<_>>())
            }
            other => Self::Text(other.to_string()),
        }
    }
}
