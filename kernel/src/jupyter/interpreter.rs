//! The thread that runs the language, so that the sockets stay responsive.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::time::Duration;

use tokio::sync::oneshot;

use super::{Failure, Language};

/// How long without a request counts as a rest.
const LULL: Duration = Duration::from_millis(200);

type Job = Box<dyn FnOnce(&mut dyn Language) + Send>;

pub struct Interpreter {
    jobs: mpsc::Sender<Job>,
}

impl Interpreter {
    pub fn spawn<L: Language>(
        start: impl FnOnce() -> L + Send + 'static,
    ) -> Result<Interpreter, String> {
        let (jobs, queue) = mpsc::channel::<Job>();
        crate::worker::spawn(move || {
            let mut language = start();
            while let Ok(job) = queue.recv_timeout(LULL).or_else(|_| {
                language.rest();
                queue.recv()
            }) {
                // A panic drops the job's answer, which is how `ask` learns of it.
                let _ = catch_unwind(AssertUnwindSafe(|| job(&mut language)));
            }
        })?;
        Ok(Interpreter { jobs })
    }

    /// Starts `question` at once; the future only waits for its answer.
    pub fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut dyn Language) -> T + Send + 'static,
    ) -> impl Future<Output = Result<T, Failure>> {
        let (answer, answered) = oneshot::channel();
        let _ = self.jobs.send(Box::new(move |language| drop(answer.send(question(language)))));
        async {
            let message = "internal error: the kernel could not handle this; its log has details";
            answered.await.map_err(|_| Failure::new("InternalError", message))
        }
    }
}
