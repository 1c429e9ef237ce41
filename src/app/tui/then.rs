//! The one way to say "and then": after a question, after a detour, and after a task.

use super::component::{Context, Request, Run};
use super::dialogs::reader::Reader;
use crate::Result;
use crate::app::os::locked;
use std::any::Any;
use std::sync::{Arc, Mutex};

type Step = Box<dyn FnOnce(&mut Context<'_>) + Send>;

/// What to do next. Copies share it, as the answers of a question do, and it runs at most once.
#[derive(Clone, Default)]
pub(crate) struct Then(Arc<Mutex<Option<Step>>>);

impl Then {
    pub fn new(step: impl FnOnce(&mut Context<'_>) + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Some(Box::new(step)))))
    }

    pub fn nothing() -> Self {
        Self::default()
    }

    /// Starts a command anew after its detour, unless the operator has turned to another dialog meanwhile.
    pub fn again(command: Run) -> Self {
        Self::new(move |cx| cx.ask(Request::UnlessInDialog(command)))
    }

    pub fn run(self, cx: &mut Context<'_>) {
        let step = locked(&self.0).take();
        if let Some(step) = step {
            step(cx);
        }
    }
}

/// What to do with a task's result. No task can be made without one, so none goes unhandled.
pub(crate) struct Reply<T>(Arc<dyn Fn(T) -> Then + Send + Sync>);

impl<T: Send + 'static> Reply<T> {
    pub fn new(handle: impl FnOnce(T, &mut Context<'_>) + Clone + Send + Sync + 'static) -> Self {
        Self(Arc::new(move |value| {
            let handle = handle.clone();
            Then::new(move |cx| handle(value, cx))
        }))
    }

    /// To a method of the component that starts the task.
    pub fn to<C: Any>(method: fn(&mut C, T, &mut Context<'_>)) -> Self {
        Self::new(move |value, cx| cx.call(move |component, cx| method(component, value, cx)))
    }

    pub fn with(&self, value: T) -> Then {
        self.0(value)
    }
}

impl<T: Send + 'static> Reply<Result<T>> {
    /// A failure is shown under this title.
    pub fn or_show(
        title: &'static str,
        handle: impl FnOnce(T, &mut Context<'_>) + Clone + Send + Sync + 'static,
    ) -> Self {
        Self::new(move |outcome, cx| match outcome {
            Ok(value) => handle(value, cx),
            Err(error) => cx.open(Reader::of_error(title, &error)),
        })
    }
}
