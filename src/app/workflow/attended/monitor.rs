//! What the operator and the gateway share during one run. It is all in memory, so a screen can use it directly.

use super::groups::{Fate, Group, Groups};
use crate::Finding;
use crate::app::gateway::waiting::WaitingRoom;
use crate::app::os::locked;
use crate::app::workflow::learn::Learner;
use crate::app::workflow::supply::Event;
use std::sync::{Arc, Mutex};

const MOST_REMARKS_WAITING: usize = 8;

#[derive(Debug)]
pub(crate) struct Monitor {
    pub room: Arc<WaitingRoom>,
    learner: Learner,
    heard: Mutex<Heard>,
}

#[derive(Debug, Default)]
struct Heard {
    ended: Groups,
    /// How many of the ended requests went on to R2.
    sent: u64,
    remarks: Vec<Finding>,
}

/// The requests of a run at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overview {
    /// In the order of their first requests, and those that wait last.
    pub groups: Vec<Group>,
    pub under_way: u64,
    /// The remarks since the last overview.
    pub remarks: Vec<Finding>,
}

impl Monitor {
    pub fn new(room: WaitingRoom, learner: Learner) -> Self {
        Self { room: room.into(), learner, heard: Mutex::default() }
    }

    pub fn hear(&self, event: &Event<'_>) {
        match event {
            Event::Request(exchange) => {
                let grants = self.room.grants();
                self.learner.note(exchange, &grants);

                let mut heard = locked(&self.heard);
                heard.ended.add_ended(exchange, &grants);
                heard.sent += u64::from(exchange.policy.is_some());
            }
            Event::Remark(remark) => {
                let remarks = &mut locked(&self.heard).remarks;
                remarks.extend((remarks.len() < MOST_REMARKS_WAITING).then(|| Finding::clone(remark)));
            }
            // The run's own thread watches for the end.
            Event::Ended => {}
        }
    }

    pub fn overview(&self) -> Overview {
        let snapshot = self.room.snapshot();
        let mut waiting = Groups::default();
        snapshot.waiting.iter().for_each(|request| waiting.add_waiting(request, &snapshot.grants));

        let mut heard = locked(&self.heard);
        Overview {
            groups: heard.ended.all().iter().chain(waiting.all()).cloned().collect(),
            under_way: snapshot.passed.saturating_sub(heard.sent),
            remarks: std::mem::take(&mut heard.remarks),
        }
    }
}

impl Overview {
    pub fn requests(&self, fate: Fate) -> u64 {
        self.groups.iter().filter(|group| group.id.fate == fate).map(|group| group.requests).sum()
    }

    pub fn bytes(&self) -> u64 {
        self.groups.iter().map(|group| group.bytes).sum()
    }
}
