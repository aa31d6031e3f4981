//! The one task that writes. Work that arrives together shares a commit, and so one disk flush.

use std::{panic::AssertUnwindSafe, pin::Pin};

use futures_util::FutureExt;
use tokio::sync::{mpsc, oneshot};

use super::{
    error::{Result, StoreError},
    pool::Pool,
    tx::Tx,
};

/// Postgres tracks 64 subtransactions in memory, and gets slower past that.
const BATCH: usize = 48;

pub type Work<'t, T> = Pin<Box<dyn Future<Output = T> + Send + 't>>;

trait Job: Send {
    /// Says whether to keep what it did.
    fn run<'t>(&'t mut self, tx: &'t mut Tx) -> Work<'t, bool>;

    fn answer(self: Box<Self>, committed: Result<()>);
}

struct Submitted<F, T, E> {
    work: Option<F>,
    outcome: Option<Result<T, E>>,
    reply: oneshot::Sender<Result<T, E>>,
}

impl<F, T, E> Job for Submitted<F, T, E>
where
    F: for<'t> FnOnce(&'t mut Tx) -> Work<'t, Result<T, E>> + Send,
    T: Send,
    E: From<StoreError> + Send,
{
    fn run<'t>(&'t mut self, tx: &'t mut Tx) -> Work<'t, bool> {
        Box::pin(async move {
            let Some(work) = self.work.take() else { return false };
            self.outcome.insert(work(tx).await).is_ok()
        })
    }

    fn answer(self: Box<Self>, committed: Result<()>) {
        let outcome = committed.and(self.outcome.ok_or(StoreError::Abandoned));
        // The caller may have gone, which changes nothing about the commit.
        let _ = self.reply.send(outcome.unwrap_or_else(|error| Err(error.into())));
    }
}

pub(super) struct Writer(mpsc::Sender<Box<dyn Job>>);

impl Writer {
    pub fn start(pool: Pool) -> Self {
        let (sender, mut receiver) = mpsc::channel(BATCH * 4);
        tokio::spawn(async move {
            let mut jobs: Vec<Box<dyn Job>> = Vec::new();
            while receiver.recv_many(&mut jobs, BATCH).await > 0 {
                // A panic fails this batch, and not every later one.
                let committed = AssertUnwindSafe(run(&pool, &mut jobs)).catch_unwind().await;
                let committed = committed.unwrap_or(Err(StoreError::Abandoned));
                if let Err(StoreError::Silent) = committed {
                    // What has queued up meanwhile would only wait as long again.
                    jobs.extend(std::iter::from_fn(|| receiver.try_recv().ok()).take(BATCH * 4));
                }
                jobs.drain(..).for_each(|job| job.answer(committed.clone()));
            }
        });
        Self(sender)
    }

    pub async fn submit<T, E, F>(&self, work: F) -> Result<T, E>
    where
        F: for<'t> FnOnce(&'t mut Tx) -> Work<'t, Result<T, E>> + Send + 'static,
        T: Send + 'static,
        E: From<StoreError> + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        let job = Box::new(Submitted { work: Some(work), outcome: None, reply });
        self.0.send(job).await.map_err(|_| StoreError::Abandoned)?;
        answer.await.map_err(|_| StoreError::Abandoned)?
    }
}

async fn run(pool: &Pool, jobs: &mut [Box<dyn Job>]) -> Result<()> {
    let mut tx = Tx::begin(pool.acquire().await?).await?;
    if let [only] = jobs {
        let keep = only.run(&mut tx).await;
        return tx.finish(keep).await;
    }
    for job in jobs {
        tx.mark();
        let keep = job.run(&mut tx).await;
        tx.settle(keep)?;
    }
    tx.finish(true).await
}
