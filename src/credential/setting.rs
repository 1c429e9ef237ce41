//! The one rule by which a parent's account, endpoint and jurisdiction are named, wherever its keys are.
//!
//! A name is a prefix and an ending. The prefix is `R2_`, `CLOUDFLARE_`, that of the keys, or a looser one.

use super::Endpoint;
use super::environment::{ACCOUNT_IDS, ENDPOINT, ENDPOINT_URL, JURISDICTION, Variable};
use crate::policy::Jurisdiction;
use crate::secret::shape::is_hex;
use crate::{Error, Result};

const OWN_PREFIX: &str = "R2_";
const CLOUDFLARES_PREFIX: &str = "CLOUDFLARE_";
const LOOSE_PREFIXES: [&str; 3] = ["CLOUDFLARE_R2_", "CF_R2_", "CF_"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Account,
    Endpoint,
    Jurisdiction,
}

/// How surely a name is meant for the parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// Its value is used, or is an error.
    Sure,
    /// The same, unless a surer name is set.
    Likely,
    /// Other programs use the name too, so a value that does not fit is ignored. It yields to the endpoint.
    Loose,
}

impl Setting {
    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Account => &["ACCOUNT_ID", "ACCOUNTID"],
            Self::Endpoint => &["ENDPOINT", "ENDPOINT_URL", "ENDPOINT_URL_S3", "S3_ENDPOINT"],
            Self::Jurisdiction => &["JURISDICTION", "BUCKET_JURISDICTION"],
        }
    }

    /// In order of preference. `of_keys` is the prefix of the key pair's names.
    pub fn names(self, of_keys: Option<&str>) -> Vec<(String, Claim)> {
        let mut prefixes = vec![OWN_PREFIX, CLOUDFLARES_PREFIX];
        prefixes.extend(of_keys.filter(|prefix| !prefixes.contains(prefix)));
        prefixes.extend(LOOSE_PREFIXES.into_iter().filter(|&prefix| Some(prefix) != of_keys));
        // That is what wrangler calls it. A bare JURISDICTION is more often a court's.
        prefixes.extend((self == Self::Account && of_keys != Some("")).then_some(""));

        let mut names = Vec::new();
        for prefix in prefixes {
            let is_of_keys = prefix == OWN_PREFIX || Some(prefix) == of_keys;
            for ending in self.endings_after(prefix) {
                let name = format!("{prefix}{ending}");
                let claim = self.claim_of(&name, ending, is_of_keys);
                names.push((name, claim));
            }
        }

        // The sort is stable, so the prefixes' order holds among the others.
        names.sort_by_key(|&(_, claim)| claim == Claim::Loose);
        names
    }

    /// The AWS SDKs prefer the endpoint that is S3's alone.
    fn endings_after(self, prefix: &str) -> Vec<&'static str> {
        let mut endings = self.endings().to_vec();
        endings.sort_by_key(|&ending| prefix == OWN_PREFIX || ending != "ENDPOINT_URL_S3");
        endings
    }

    fn claim_of(self, name: &str, ending: &str, is_of_keys: bool) -> Claim {
        match self {
            _ if ACCOUNT_IDS.contains(&name) || name == ENDPOINT => Claim::Sure,
            Self::Jurisdiction if is_of_keys && ending == self.endings()[0] => Claim::Sure,
            Self::Account | Self::Endpoint if !is_of_keys => Claim::Loose,
            Self::Account | Self::Endpoint | Self::Jurisdiction => Claim::Likely,
        }
    }

    /// Whether two values that fit name different things. A test server may stand beside R2's host.
    pub fn disagree(self, one: &Variable, other: &Variable) -> bool {
        let r2_host = |url: &Variable| Endpoint::parse(url.text()).ok()?.r2;
        match self {
            Self::Account => !one.text().eq_ignore_ascii_case(other.text()),
            Self::Endpoint => r2_host(one).zip(r2_host(other)).is_some_and(|(one, other)| one != other),
            Self::Jurisdiction => jurisdiction(one).ok() != jurisdiction(other).ok(),
        }
    }

    /// Whether a value that is not `Sure` can be this setting's.
    pub fn check(self, value: &Variable, claim: Claim) -> Result<()> {
        let misfit =
            |problem: &str| Err(Error::new(problem, "set the parent's in R2_ACCOUNT_ID or R2_ENDPOINT"));
        match self {
            Self::Account if is_hex(value.text(), 32) => Ok(()),
            Self::Account => misfit("it is no account ID of Cloudflare's"),
            Self::Endpoint if Endpoint::parse(value.text())?.r2.is_some() || claim != Claim::Loose => Ok(()),
            Self::Endpoint => misfit("it is no host of R2's"),
            Self::Jurisdiction => jurisdiction(value).map(drop),
        }
    }
}

/// Whether the manual lists the name, so that its use needs no note.
pub(crate) fn is_own_name(name: &str) -> bool {
    ACCOUNT_IDS.contains(&name) || [ENDPOINT, ENDPOINT_URL, JURISDICTION].contains(&name)
}

pub(super) fn jurisdiction(variable: &Variable) -> Result<Jurisdiction> {
    // R2's region is `auto`, and templates repeat it here.
    if variable.text().eq_ignore_ascii_case("auto") {
        return Ok(Jurisdiction::Default);
    }
    variable.text().parse().map_err(|error| variable.blame(error))
}
