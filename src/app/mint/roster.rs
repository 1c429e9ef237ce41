//! The policies of one file as they are in force now, each with its credential. They may change while a job runs.

use super::following::FollowedParent;
use super::minter::Minter;
use super::renewal::{Renewal, Reporter};
use crate::app::parent::Account;
use crate::policy::Grant;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

pub(crate) struct Roster {
    pub name: String,
    pub(super) minter: Arc<Minter>,
    parent: Arc<FollowedParent>,
    pub(super) report: Reporter,
    is_cut_off: AtomicBool,
    /// `None` while its file is gone or broken.
    renewals: RwLock<Option<Arc<[Arc<Renewal>]>>>,
}

impl Roster {
    /// It has no grant yet.
    pub fn new(name: String, minter: Minter, parent: Arc<FollowedParent>, report: Reporter) -> Arc<Self> {
        let renewals = RwLock::new(Some(Arc::default()));
        Arc::new(Self { name, minter: minter.into(), parent, report, is_cut_off: false.into(), renewals })
    }

    pub fn renewals(&self) -> Option<Arc<[Arc<Renewal>]>> {
        if self.is_cut_off() {
            return Some(Arc::default());
        }
        self.renewals.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn is_cut_off(&self) -> bool {
        self.is_cut_off.load(Ordering::Relaxed)
    }

    /// It allows nothing from now on, whatever its file or the operator says later.
    pub(super) fn cut_off(&self) {
        self.is_cut_off.store(true, Ordering::Relaxed);
    }

    /// They are in force once this returns. A grant that stays keeps its credential.
    pub fn replace(&self, grants: Option<&[Grant]>) {
        let earlier = self.renewals().unwrap_or_default();
        let renewal = |(index, grant): (usize, &Grant)| {
            let is_alone = grants.is_some_and(|all| all.len() == 1);
            let name = if is_alone { self.name.clone() } else { format!("{}#{}", self.name, index + 1) };
            let kept =
                earlier.iter().find(|renewal| *renewal.grant == *grant && renewal.name == name).cloned();
            kept.unwrap_or_else(|| {
                Renewal::new(
                    name,
                    grant.clone(),
                    self.minter.clone(),
                    self.parent.clone(),
                    self.report.clone(),
                )
            })
        };
        let renewals = grants.map(|grants| grants.iter().enumerate().map(renewal).collect());
        *self.renewals.write().unwrap_or_else(PoisonError::into_inner) = renewals;
    }

    /// The parent at the start. Every later one has its account and its host.
    pub fn first_account(&self) -> &Account {
        &self.minter.account
    }

    pub fn may_parent_change(&self) -> bool {
        self.parent.can_be_read_again()
    }

    /// From now on, the history says that the policy differs from the one that is saved under its name.
    pub fn mark_modified(&self) {
        self.minter.mark_modified();
    }

    /// Calls off a mint that is under way. Nothing more is minted or reported.
    pub fn stop(&self) {
        self.minter.cancel.cancel();
    }
}
