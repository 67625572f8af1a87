//! Runs one cell and publishes what it shows.

use std::collections::HashMap;
use std::time::Duration;

use jupyter_protocol::{
    DisplayData, ErrorOutput, ExecuteInput, ExecuteRequest, ExecuteResult, ExecutionCount,
    ExpressionResult, JupyterMessageContent, Transient,
};
use serde_json::{Map, Value};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep, timeout};

use super::interpreter::Interpreter;
use super::message::{Request, media};
use super::progress::{self, Progress};
use super::{Bundle, Failure, Kernel, Monitor, Origin, Shown};

/// Outputs that may wait to be published before the language has to.
const QUEUE: usize = 4;
// jupyter_server drops outputs past 1,000 a second, so after a burst they are spaced out.
const BURST: usize = 1_000;
const SPACING: Duration = Duration::from_micros(1_200);

pub struct Run<'a> {
    kernel: &'a Kernel,
    request: &'a Request,
    count: ExecutionCount,
    is_silent: bool,
    published: usize,
    /// The latest result, until it is known whether it is the cell's last word. nbgrader stops
    /// reading at an `execute_result`, so one before an error would earn full marks.
    held: Option<Bundle>,
    progress: Progress,
}

impl<'a> Run<'a> {
    pub fn new(kernel: &'a Kernel, request: &'a Request, count: usize, is_silent: bool) -> Run<'a> {
        let (count, progress) = (ExecutionCount::new(count), Progress::default());
        Run { kernel, request, count, is_silent, published: 0, held: None, progress }
    }

    /// Gives the plain text of the cell's result, which is empty if it has none.
    pub async fn execute(
        mut self,
        code: &str,
        origin: Origin,
        interpreter: &Interpreter,
    ) -> Result<String, Failure> {
        self.publish(ExecuteInput { code: code.into(), execution_count: self.count }).await;
        let code = code.to_owned();
        let (outputs, shown) = mpsc::channel(QUEUE);
        let ended = interpreter.ask(move |language| {
            language.execute(&code, &origin, &mut |output| drop(outputs.blocking_send(output)))
        });
        let monitor = &*self.kernel.monitor;
        let ended = tokio::select! {
            biased;
            () = self.forward(shown) => ended.await.flatten(),
            () = overdue(monitor) => Err(Failure::interrupted()),
        };
        self.remove_progress().await;
        match ended {
            Ok(()) => Ok(self.publish_result().await),
            Err(failure) => {
                self.release_held().await;
                let Failure { name: ename, message: evalue, traceback } = failure.clone();
                self.publish(ErrorOutput { ename, evalue, traceback }).await;
                Err(failure)
            }
        }
    }

    async fn forward(&mut self, mut shown: mpsc::Receiver<Shown>) {
        let started = Instant::now();
        let mut patience = progress::DELAY;
        loop {
            let Ok(output) = timeout(patience, shown.recv()).await else {
                self.show_progress(started.elapsed()).await;
                patience = progress::PERIOD;
                continue;
            };
            let Some(output) = output else { return };
            patience = progress::DELAY;
            self.remove_progress().await;
            self.release_held().await;
            match output {
                Shown::Display(bundle) => self.display(bundle).await,
                Shown::Result(bundle) => self.held = Some(bundle),
            }
        }
    }

    async fn show_progress(&mut self, elapsed: Duration) {
        self.release_held().await;
        let update = self.progress.update(elapsed, self.kernel.monitor.progress());
        self.publish(update).await;
    }

    async fn remove_progress(&mut self) {
        if let Some(removal) = self.progress.remove(self.published == 0) {
            self.publish(removal).await;
        }
    }

    async fn release_held(&mut self) {
        if let Some(bundle) = self.held.take() {
            self.display(bundle).await;
        }
    }

    async fn display(&mut self, bundle: Bundle) {
        self.published += 1;
        if self.published > BURST && !self.is_silent {
            sleep(SPACING).await;
        }
        self.publish(DisplayData::new(media(bundle))).await;
    }

    async fn publish_result(&mut self) -> String {
        let Some(bundle) = self.held.take() else { return String::new() };
        let text = bundle.get("text/plain").and_then(Value::as_str).unwrap_or_default().to_owned();
        let result = ExecuteResult {
            execution_count: self.count,
            data: media(bundle),
            metadata: Map::new(),
            // `None` would be sent as null, which the protocol's schema rejects.
            transient: Some(Transient::default()),
        };
        self.publish(result).await;
        text
    }

    async fn publish(&self, content: impl Into<JupyterMessageContent>) {
        if !self.is_silent {
            self.kernel.iopub.publish(self.request, content).await;
        }
    }
}

/// Ends shortly after an interrupt. A stopped cell can take a second to free what it built, and
/// its reply need not wait for that.
async fn overdue(monitor: &dyn Monitor) {
    const CHECK: Duration = Duration::from_millis(10);
    const GRACE: Duration = Duration::from_millis(20);
    while !monitor.is_interrupted() {
        sleep(CHECK).await;
    }
    sleep(GRACE).await;
}

pub async fn user_expressions(
    request: &ExecuteRequest,
    interpreter: &Interpreter,
) -> HashMap<String, ExpressionResult> {
    let mut results = HashMap::new();
    for (name, expression) in request.user_expressions.clone().unwrap_or_default() {
        let value = interpreter.ask(move |language| language.evaluate(&expression)).await;
        let result = match value.flatten() {
            Ok(bundle) => ExpressionResult::Ok { data: media(bundle), metadata: Map::new() },
            Err(Failure { name, message, traceback }) => {
                ExpressionResult::Error { ename: name, evalue: message, traceback }
            }
        };
        results.insert(name, result);
    }
    results
}
