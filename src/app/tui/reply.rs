//! Where the result of a task goes. No task can be made without saying so, so none goes unhandled.

use super::component::{Context, Next};
use std::any::Any;
use std::sync::Arc;

/// Takes a `T` to the code that asked for it. A task has one for its end, and one for each kind of progress.
pub(crate) struct Reply<T>(Arc<dyn Fn(T) -> Answer + Send + Sync>);

/// A result with its handler, on its way to the app.
pub(crate) enum Answer {
    ForComponent(ComponentCall),
    ForFlow(FlowCall),
}

type ComponentCall = Box<dyn FnOnce(&mut dyn Any, &mut Context<'_>) + Send>;
type FlowCall = Box<dyn FnOnce(Next, &mut Context<'_>) + Send>;

impl<T: Send + 'static> Reply<T> {
    /// To a method of the component that starts the task. Nothing comes once that has closed.
    pub fn to<C: Any>(method: fn(&mut C, T, &mut Context<'_>)) -> Self {
        Self(Arc::new(move |value| {
            Answer::ForComponent(Box::new(move |component, cx| match component.downcast_mut() {
                Some(component) => method(component, value, cx),
                None => debug_assert!(false, "the job does not belong to {}", std::any::type_name::<C>()),
            }))
        }))
    }

    /// To a flow, which also gets what was to follow the task.
    pub fn to_flow(handle: impl FnOnce(T, Next, &mut Context<'_>) + Clone + Send + Sync + 'static) -> Self {
        Self(Arc::new(move |value| {
            let handle = handle.clone();
            Answer::ForFlow(Box::new(move |next, cx| handle(value, next, cx)))
        }))
    }

    pub fn with(&self, value: T) -> Answer {
        self.0(value)
    }
}
