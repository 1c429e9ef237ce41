//! The work that is under way, and who waits for it. A job ends with its owner.

use crate::app::tui::message::{Effect, JobId};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::marks::Busy;
use std::mem::{Discriminant, discriminant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    App,
    Form,
    Dialog(u64),
}

struct Job {
    id: JobId,
    owner: Owner,
    kind: Discriminant<Task>,
    label: Option<&'static str>,
    mints: bool,
    /// The profile whose secret it fetches.
    unlocks: Option<String>,
    then: Then,
}

#[derive(Default)]
pub(super) struct Jobs {
    running: Vec<Job>,
    started: JobId,
    frame: usize,
}

impl Jobs {
    pub fn start(&mut self, owner: Owner, task: Task, then: Then, effects: &mut Vec<Effect>) {
        let unlocks = if let Task::Unlock(name, ..) = &task { Some(name.clone()) } else { None };
        // Asking twice would have the keychain prompt twice.
        if let Some(job) = self.running.iter_mut().find(|job| unlocks.is_some() && job.unlocks == unlocks) {
            job.then = then;
            return;
        }

        // A secret serves the whole builder, and so outlives the dialog that asked for it.
        let owner = if unlocks.is_some() { Owner::App } else { owner };
        let kind = discriminant(&task);
        self.stop(|job| job.owner == owner && job.kind == kind, effects);

        self.started += 1;
        let mints = matches!(task, Task::Mint(..));
        self.running.push(Job { id: self.started, owner, kind, label: task.label(), mints, unlocks, then });
        effects.push(Effect::Start(self.started, task));
    }

    pub fn stop_all_of(&mut self, owner: Owner, effects: &mut Vec<Effect>) {
        self.stop(|job| job.owner == owner, effects);
    }

    fn stop(&mut self, is_stopped: impl Fn(&Job) -> bool, effects: &mut Vec<Effect>) {
        let stopped = self.running.extract_if(.., |job| is_stopped(job));
        effects.extend(stopped.map(|job| Effect::Cancel(job.id)));
    }

    pub fn owner_of(&self, id: JobId) -> Option<Owner> {
        self.running.iter().find(|job| job.id == id).map(|job| job.owner)
    }

    /// Who gets the job's last answer, and what follows it.
    pub fn finish(&mut self, id: JobId) -> Option<(Owner, Then)> {
        let job = self.running.extract_if(.., |job| job.id == id).next()?;
        Some((job.owner, job.then))
    }

    /// The latest work that the screen waits for, among that of some owners.
    pub fn busy(&self, is_among: impl Fn(Owner) -> bool) -> Option<Busy> {
        let label = self.running.iter().rev().filter(|job| is_among(job.owner)).find_map(|job| job.label)?;
        Some(Busy { label, frame: self.frame })
    }

    pub fn is_minting_for(&self, owner: Owner) -> bool {
        self.running.iter().any(|job| job.owner == owner && job.mints)
    }

    pub fn turn_spinner(&mut self) {
        self.frame += 1;
    }
}
