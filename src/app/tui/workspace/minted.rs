//! What is to be minted, and what was. A credential can be reached only through a check against the screen.

use super::export::Export;
use crate::Result;
use crate::app::mint::minter::{Issuer, Via};
use crate::app::parent::Account;
use crate::app::r2::OpaqueToken;
use crate::app::r2::link::Presigned;
use crate::app::store::history::Destination;
use crate::credential::Credential;
use crate::policy::Grant;
use crate::secret::Secret;

/// All that a mint depends on.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub issuer: Issuer,
    pub grant: Grant,
    /// Narrows the grant to one object.
    pub link: Option<Presigned>,
}

/// A credential, together with what it was minted for.
#[derive(Clone, Debug)]
pub(crate) struct Issued {
    order: Order,
    credential: Credential,
    doubt: Option<OpaqueToken>,
    /// Empty unless the order is for a link.
    url: Secret,
}

/// What the screen and the clock say at the moment of use.
pub(super) struct Moment<'a> {
    pub account: Option<&'a Account>,
    pub via: Via,
    pub grant: Option<&'a Grant>,
    pub now: i64,
}

/// A credential that has passed the check. It borrows the workspace, so it cannot outlast a change.
#[derive(Clone, Copy)]
pub(crate) struct Usable<'a>(&'a Issued);

impl<'a> Usable<'a> {
    pub fn order(self) -> &'a Order {
        &self.0.order
    }

    pub fn credential(self) -> &'a Credential {
        &self.0.credential
    }

    pub fn render(self, export: Export) -> Secret {
        self.render_named(export, None)
    }

    pub fn render_named(self, export: Export, name: Option<&str>) -> Secret {
        export.render(&self.0.credential, &self.0.order.grant, &self.0.url, name)
    }

    pub fn doubt(self) -> Option<OpaqueToken> {
        self.0.doubt
    }

    pub fn expires_at(self) -> i64 {
        self.0.credential.expires_at
    }

    /// To be checked again when it is used.
    pub fn keep(self) -> Box<Issued> {
        Box::new(self.0.clone())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stale {
    OtherPolicy,
    OtherFile,
    OtherParent,
    OtherRoute,
    Expired,
}

impl Issued {
    pub fn new(order: Order, credential: Credential, doubt: Option<OpaqueToken>, url: Secret) -> Self {
        Self { order, credential, doubt, url }
    }

    pub(super) fn destination(&self) -> Option<Destination> {
        self.order.issuer.destination.clone()
    }

    pub(super) fn descends_from(&self, parent_key_id: &str) -> bool {
        self.credential.access_key_id() == parent_key_id
    }

    pub(super) fn check<'a>(&'a self, moment: &Moment<'a>) -> Result<Usable<'a>, Stale> {
        if moment.grant != Some(&self.order.grant) {
            return Err(Stale::OtherPolicy);
        }
        if !moment.account.is_some_and(|account| account.parent.is_same_as(&self.order.issuer.account.parent))
        {
            return Err(Stale::OtherParent);
        }
        if moment.via != self.order.issuer.via {
            return Err(Stale::OtherRoute);
        }
        if self.credential.expires_at <= moment.now {
            return Err(Stale::Expired);
        }
        Ok(Usable(self))
    }
}

impl Stale {
    pub fn reason(self) -> &'static str {
        match self {
            Self::OtherPolicy => "the policy changed",
            Self::OtherFile => "the file changed on disk",
            Self::OtherParent => "the parent changed",
            Self::OtherRoute => "the route changed",
            Self::Expired => "the credential expired",
        }
    }
}
