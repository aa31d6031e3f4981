//! Work that is finished even if its caller goes away, at no cost to one that stays.

use std::{
    pin::Pin,
    task::{Context, Poll, ready},
};

use super::writers::Work;

/// Runs in the task that awaits it, and in one of its own if that task drops it.
pub struct Unstoppable<T: Send + 'static>(Option<Work<'static, T>>);

impl<T: Send> Unstoppable<T> {
    pub fn new(work: impl Future<Output = T> + Send + 'static) -> Self {
        Self(Some(Box::pin(work)))
    }
}

impl<T: Send> Future for Unstoppable<T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<T> {
        let Some(work) = &mut self.0 else { return Poll::Pending };
        let value = ready!(work.as_mut().poll(context));
        self.0 = None;
        Poll::Ready(value)
    }
}

impl<T: Send> Drop for Unstoppable<T> {
    fn drop(&mut self) {
        if let (Some(work), Ok(runtime)) = (self.0.take(), tokio::runtime::Handle::try_current()) {
            runtime.spawn(work);
        }
    }
}
