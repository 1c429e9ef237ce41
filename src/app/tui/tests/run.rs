//! A command and its gateway, made up. The waiting room, the groups and the learner behind them are the real ones.

use crate::app::gateway::waiting::Ticket;
use crate::app::gateway::{Class, Exchange, Operation};
use crate::app::tui::message::{JobId, Message};
use crate::app::tui::news::{News, Picture, Steering};
use crate::app::tui::then::Reply;
use crate::app::workflow::attended::{Finish, Monitor};
use crate::app::workflow::supply::Event;
use crate::policy::{Action, Grant};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

pub(super) struct MadeUpRun {
    pub job: JobId,
    /// That of its requests.
    pub bucket: String,
    pub monitor: Arc<Monitor>,
    steering: Receiver<Steering>,
    on_news: Reply<News>,
    waiting: Vec<(Ticket, Exchange)>,
    has_ended: bool,
    /// What has gone on to R2 since the last look, with the grants that were in force then.
    pub sent: Vec<(Operation, Arc<[Grant]>)>,
}

impl MadeUpRun {
    pub fn new(
        job: JobId,
        monitor: Arc<Monitor>,
        steering: Receiver<Steering>,
        on_news: Reply<News>,
    ) -> Self {
        Self {
            job,
            bucket: "uploads".into(),
            monitor,
            steering,
            on_news,
            waiting: Vec::new(),
            has_ended: false,
            sent: Vec::new(),
        }
    }

    pub fn request(&mut self, action: Action, key: &str) {
        let class = Class::Known(Operation { action, keys: vec![key.into()], source: String::new() });
        let exchange = Exchange { class, bucket: self.bucket.clone(), is_admitted: true, ..Exchange::of("") };

        match self.monitor.room.enter(&exchange) {
            Ok(Some(ticket)) => self.waiting.push((ticket, exchange)),
            outcome => self.end_request(exchange, outcome.is_ok()),
        }
    }

    /// Lets the requests that have been answered go on, or fail.
    pub fn settle(&mut self) {
        for (mut ticket, exchange) in std::mem::take(&mut self.waiting) {
            match ticket.outcome() {
                Some(is_allowed) => self.end_request(exchange, is_allowed),
                None => self.waiting.push((ticket, exchange)),
            }
        }
    }

    /// `false` if none waits.
    pub fn time_out_oldest(&mut self) -> bool {
        let oldest = (!self.waiting.is_empty()).then(|| self.waiting.remove(0));

        oldest.map(|(_, exchange)| self.end_request(exchange, false)).is_some()
    }

    /// The command ends if it has been told to, or if `exits`.
    pub fn news(&mut self, exits: bool) -> Message {
        let was_stopped = self.steering.try_iter().any(|steering| matches!(steering, Steering::Stop));
        let finish = ((exits || was_stopped) && !self.has_ended)
            .then_some(Ok(Finish { was_stopped, ..Finish::default() }));

        if finish.is_some() {
            self.has_ended = true;
            while self.time_out_oldest() {}
        }

        let overview = self.monitor.overview();
        let lines = vec!["upload: dist/index.html to s3://website/public/index.html".into()];
        let news = News {
            picture: Some(Picture { lines, ..Picture::default() }),
            at: overview.groups.iter().find_map(|group| group.since).unwrap_or_else(Instant::now),
            overview,
            elapsed: Duration::from_secs(7),
            finish,
            has_lost_input: false,
            _receipt: Arc::default(),
        };
        Message::Progress(self.job, self.on_news.with(news))
    }

    fn end_request(&mut self, exchange: Exchange, is_allowed: bool) {
        let exchange = match (is_allowed, &exchange.class) {
            (true, Class::Known(operation)) => {
                self.sent.push((operation.clone(), self.monitor.room.grants()));
                Exchange { status: 200, bytes: 4100, policy: Some(String::new()), ..exchange }
            }
            _ => Exchange { status: 403, reason: Some("the operator refused it".into()), ..exchange },
        };

        self.monitor.hear(&Event::Request(&exchange));
    }
}
