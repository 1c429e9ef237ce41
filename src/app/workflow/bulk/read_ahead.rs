//! A bounded channel that wakes its sender once for many items, where `sync_channel` would wake it for each.

use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::Duration;

/// The sender takes a ticket before so many items, and the receiver frees it after them.
const ITEMS_FOR_A_TICKET: usize = 256;
const TICKETS: usize = 4;

pub(super) struct Sender<T> {
    items: mpsc::Sender<T>,
    tickets: SyncSender<()>,
    sent: usize,
}

pub(super) struct Receiver<T> {
    items: mpsc::Receiver<T>,
    tickets: mpsc::Receiver<()>,
    received: usize,
}

pub(super) fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let ((send_item, items), (send_ticket, tickets)) = (mpsc::channel(), mpsc::sync_channel(TICKETS));
    (Sender { items: send_item, tickets: send_ticket, sent: 0 }, Receiver { items, tickets, received: 0 })
}

impl<T> Sender<T> {
    /// The item is dropped if the receiver has gone.
    pub fn send(&mut self, item: T) {
        if self.sent.is_multiple_of(ITEMS_FOR_A_TICKET) {
            let _ = self.tickets.send(());
        }
        self.sent += 1;
        let _ = self.items.send(item);
    }
}

impl<T> Receiver<T> {
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        let item = self.items.recv_timeout(timeout)?;
        self.received += 1;
        if self.received.is_multiple_of(ITEMS_FOR_A_TICKET) {
            let _ = self.tickets.try_recv();
        }
        Ok(item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    #[test]
    fn all_items_come_in_order_and_the_sender_is_never_far_ahead() {
        let sent = &AtomicUsize::new(0);
        std::thread::scope(|scope| {
            let (mut sender, mut receiver) = channel();
            scope.spawn(move || (0..20_000).for_each(|_| sender.send(sent.fetch_add(1, SeqCst))));
            let mut count = 0;
            while let Ok(item) = receiver.recv_timeout(Duration::MAX) {
                assert_eq!(item, count);
                count += 1;
                assert!(sent.load(SeqCst) <= count + TICKETS * ITEMS_FOR_A_TICKET + 1);
            }
            assert_eq!(count, 20_000);
        });
    }
}
