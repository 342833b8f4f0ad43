//! Fields are private so that types can grow; these macros write the plain accessors.

/// Getters for fields, by `copy`, by `ref`, or through `Option::as_ref` and `Option::as_deref`.
macro_rules! getters {
    ($($(#[$doc:meta])* $how:ident $field:ident: $type:ty;)*) => {
        $($(#[$doc])* pub fn $field(&self) -> $type { getters!(@$how self.$field) })*
    };
    (@copy $value:expr) => { $value };
    (@ref $value:expr) => { &$value };
    (@as_ref $value:expr) => { $value.as_ref() };
    (@as_deref $value:expr) => { $value.as_deref() };
}

/// Builder methods for `Option` fields.
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $type:ty;)*) => {
        $($(#[$doc])* #[must_use] pub fn $field(mut self, $field: $type) -> Self {
            self.$field = Some($field.into());
            self
        })*
    };
}

/// `as_str` and `Display` for an enum whose variants each have a fixed word.
macro_rules! words {
    ($type:ty { $($variant:ident => $word:literal),* $(,)? }) => {
        impl $type {
            /// The word for this value in JSON and on the command line.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $word),* }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.as_str())
            }
        }
    };
}
