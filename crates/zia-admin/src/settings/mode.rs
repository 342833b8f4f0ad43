//! Which way of signing in the settings ask for.

use super::Variables;

const LEGACY_SWITCH: &str = "ZSCALER_USE_LEGACY_CLIENT";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    OneApi,
    AccessToken,
    Provider,
    AdminLogin,
}

impl Mode {
    /// In order of preference, unless the legacy switch is on.
    const ALL: [Self; 4] = [Self::OneApi, Self::AccessToken, Self::Provider, Self::AdminLogin];

    /// Each requirement is met by any one of its variables.
    fn requirements(self) -> &'static [&'static [&'static str]] {
        const CLOUD: &[&str] = &["ZIA_CLOUD", "ZIA_OVERRIDE_URL"];
        match self {
            Self::OneApi => &[
                &["ZSCALER_CLIENT_ID"],
                &["ZSCALER_CLIENT_SECRET", "ZSCALER_PRIVATE_KEY"],
                &["ZSCALER_VANITY_DOMAIN"],
            ],
            Self::AccessToken => &[&["ZIA_ACCESS_TOKEN"], CLOUD],
            Self::Provider => &[
                &["ZIA_OAUTH_CLIENT_ID"],
                &["ZIA_OAUTH_CLIENT_SECRET"],
                &["ZIA_OAUTH_SCOPE"],
                &["ZIA_TOKEN_URL"],
                CLOUD,
            ],
            Self::AdminLogin => &[&["ZIA_USERNAME"], &["ZIA_PASSWORD"], &["ZIA_API_KEY"], CLOUD],
        }
    }

    pub(super) fn missing(self, values: &Variables) -> Vec<&'static str> {
        self.requirements()
            .iter()
            .filter(|names| names.iter().all(|name| values.get(name).is_none()))
            .map(|names| names[0])
            .collect()
    }

    /// The cloud and the token URL are shared with other modes, and so choose none.
    fn own_variables(self) -> impl Iterator<Item = &'static str> {
        let all = self.requirements().iter().flat_map(|names| names.iter().copied());
        all.filter(|name| !["ZIA_CLOUD", "ZIA_OVERRIDE_URL", "ZIA_TOKEN_URL"].contains(name))
    }

    fn is_begun(self, values: &Variables) -> bool {
        self.own_variables().any(|name| values.get(name).is_some())
    }

    /// The requirements whose variable is there and empty. No file stands in for those.
    fn emptied(self, environment: &Variables) -> Vec<&'static str> {
        let unmet = self
            .requirements()
            .iter()
            .filter(|names| names.iter().all(|name| environment.get(name).is_none()));
        let blank = unmet.filter_map(|names| names.iter().copied().find(|name| environment.is_blank(name)));
        blank.filter(|name| self.own_variables().any(|own| own == *name)).collect()
    }

    /// The mode that `values` are complete for, or what the mode that was meant lacks. `values`
    /// are the `environment` over a file, which may be for another tenant.
    pub(super) fn choose(environment: &Variables, values: &Variables) -> Result<Self, Vec<&'static str>> {
        let lacks = |mode: Self| {
            let mut lacking = mode.emptied(environment);
            for name in mode.missing(values) {
                if !lacking.contains(&name) {
                    lacking.push(name);
                }
            }
            lacking
        };
        let candidates = Self::meant(environment, values);
        match candidates.iter().copied().find(|mode| lacks(*mode).is_empty()) {
            Some(mode) => Ok(mode),
            None => Err(candidates.into_iter().map(lacks).min_by_key(Vec::len).unwrap_or_default()),
        }
    }

    /// The modes that the settings may have meant, in order of preference.
    fn meant(environment: &Variables, values: &Variables) -> Vec<Self> {
        let is_on = |values: &Variables| {
            ["true", "1", "yes"].contains(&values.text(LEGACY_SWITCH).to_ascii_lowercase().as_str())
        };
        let is_whole = |mode: &Self| mode.missing(environment).is_empty();
        if is_on(environment) || (is_on(values) && is_whole(&Self::AdminLogin)) {
            return vec![Self::AdminLogin];
        }
        // With some variables filled in and the rest empty, it is as plainly chosen as a whole set.
        let is_chosen = |mode: &Self| {
            is_whole(mode) || (mode.is_begun(environment) && !mode.emptied(environment).is_empty())
        };
        if let Some(mode) = Self::ALL.into_iter().find(is_chosen) {
            return vec![mode];
        }
        let matching = |is_meant: &dyn Fn(Self) -> bool| -> Vec<Self> {
            Self::ALL.into_iter().filter(|mode| is_meant(*mode)).collect()
        };
        let begun = matching(&|mode| mode.is_begun(environment));
        let emptied = matching(&|mode| !mode.emptied(environment).is_empty());
        match (begun.is_empty(), emptied.is_empty()) {
            (false, _) => begun,
            (true, false) => emptied,
            (true, true) if is_on(values) => vec![Self::AdminLogin],
            (true, true) => matching(&|mode| mode.is_begun(values)),
        }
    }
}
