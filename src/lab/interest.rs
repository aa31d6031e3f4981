//! Waking only those who wait for the kind of response that has just been sent.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tokio::sync::Notify;

type Test<T> = Box<dyn Fn(&T) -> bool + Send + Sync>;

pub struct Interest<T> {
    is_meant: Test<T>,
    met: Notify,
}

impl<T> Interest<T> {
    /// Returns at once if it has been met since the last call.
    pub async fn met(&self) {
        self.met.notified().await;
    }
}

pub struct Interests<T>(Mutex<Vec<Weak<Interest<T>>>>);

impl<T> Default for Interests<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Interests<T> {
    fn all(&self) -> MutexGuard<'_, Vec<Weak<Interest<T>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// It lasts until it is dropped.
    pub fn add(&self, is_meant: impl Fn(&T) -> bool + Send + Sync + 'static) -> Arc<Interest<T>> {
        let (interest, mut all) =
            (Arc::new(Interest { is_meant: Box::new(is_meant), met: Notify::new() }), self.all());
        all.retain(|it| it.strong_count() > 0);
        all.push(Arc::downgrade(&interest));
        interest
    }

    /// Wakes those that `event` is meant for, once it has been recorded.
    pub fn tell_after<R>(&self, event: T, record: impl FnOnce(T) -> R) -> R {
        let mut meant = Vec::new();
        self.all()
            .retain(|it| it.upgrade().map(|it| meant.extend((it.is_meant)(&event).then_some(it))).is_some());
        let recorded = record(event);
        meant.iter().for_each(|it| it.met.notify_one());
        recorded
    }
}
