//! The shell channel: requests for the language, answered one at a time and in order.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use jupyter_protocol::{
    CommClose, CommInfoReply, CommOpen, CompleteReply, ExecuteReply, ExecuteRequest,
    ExecutionCount, HistoryReply, InspectReply, IsCompleteReply, IsCompleteRequest,
    JupyterMessageContent, ReplyStatus, Status, UnknownMessage,
};
use serde::Deserialize;
use serde_json::{Map, json};
use tokio::time::{Instant, timeout_at};

use super::execute::{self, Run};
use super::history::History;
use super::interpreter::Interpreter;
use super::message::{Request, media, reply_error};
use super::router::Router;
use super::{Completeness, Failure, Kernel, Listing, Origin, control};

/// "Run All" sends its cells one by one, and an early one can fail before the rest arrive. So a
/// failure's reply waits until its client has sent nothing for this long.
const QUIET: Duration = Duration::from_millis(25);

type Reply = Result<JupyterMessageContent, Failure>;

struct Shell<'a> {
    router: Router,
    kernel: &'a Kernel,
    interpreter: Interpreter,
    count: usize,
    history: History,
    /// Requests that were read early, after a failure.
    waiting: VecDeque<Waiting>,
    /// When an execute request was last answered.
    last_executed: Instant,
}

struct Waiting {
    request: Request,
    is_aborted: bool,
}

/// Ends once it has answered a shutdown request.
pub async fn serve(router: Router, kernel: &Kernel, interpreter: Interpreter) {
    let (history, waiting) = Default::default();
    let last_executed = Instant::now();
    let mut shell =
        Shell { router, kernel, interpreter, count: 0, history, waiting, last_executed };
    loop {
        let Waiting { request, is_aborted } = match shell.waiting.pop_front() {
            Some(waiting) => waiting,
            None => Waiting { request: shell.router.receive().await, is_aborted: false },
        };
        let origin = Origin::of(&request, shell.last_executed.elapsed());
        if !is_aborted {
            shell.start_afresh().await;
        }
        kernel.iopub.publish(&request, Status::busy()).await;
        let reply = if is_aborted {
            shell.skip(origin);
            Ok(aborted_reply())
        } else {
            shell.answer(&request, origin).await
        };
        let is_last = control::is_shutdown(&reply);
        shell.router.reply(&request, reply).await;
        kernel.iopub.publish(&request, Status::idle()).await;
        if is_last {
            return;
        }
        if request.kind == "execute_request" {
            shell.last_executed = Instant::now();
        }
    }
}

/// It has no execution count, which JupyterLab would show as if the cell had run.
fn aborted_reply() -> JupyterMessageContent {
    let (msg_type, content) = ("execute_reply".into(), json!({ "status": ReplyStatus::Aborted }));
    JupyterMessageContent::UnknownMessage(UnknownMessage { msg_type, content })
}

impl Shell<'_> {
    async fn start_afresh(&self) {
        if self.kernel.monitor.is_interrupted() {
            // The interrupt must stand until the cell that it was meant for has really stopped.
            let _ = self.interpreter.ask(|_| ()).await;
        }
        self.kernel.monitor.reset();
    }

    async fn answer(&mut self, request: &Request, origin: Origin) -> Reply {
        match request.kind.as_str() {
            "execute_request" => self.execute(request, origin).await,
            "complete_request" => self.complete(request.content(json!({}))?).await,
            "inspect_request" => self.inspect(request.content(json!({}))?).await,
            "is_complete_request" => self.is_complete(request.content(json!({}))?).await,
            "history_request" => {
                let query = request.content(json!({ "hist_access_type": "range" }))?;
                Ok(HistoryReply::new(self.history.find(&query)).into())
            }
            "comm_info_request" => Ok(CommInfoReply::default().into()),
            "comm_open" => {
                self.open_comm(request).await?;
                // A comm message has no reply, and this sends none.
                Err(request.unsupported())
            }
            _ => control::answer(request, self.kernel).await,
        }
    }

    async fn open_comm(&self, request: &Request) -> Result<(), Failure> {
        let CommOpen { comm_id, target_name, data, .. } = request.content(json!({ "data": {} }))?;
        match serde_json::from_value::<Listing>(data.into()) {
            Ok(listing) if target_name == Listing::COMM_TARGET => {
                let client = request.session.clone();
                drop(self.interpreter.ask(move |language| language.list_cells(&client, &listing)));
            }
            // The protocol says to close at once a comm that cannot be served.
            _ => self.kernel.iopub.publish(request, CommClose { comm_id, data: Map::new() }).await,
        }
        Ok(())
    }

    /// Does not wait, since the language may still be freeing what an interrupted cell built.
    fn skip(&self, origin: Origin) {
        drop(self.interpreter.ask(move |language| language.skip(&origin)));
    }

    async fn execute(&mut self, request: &Request, origin: Origin) -> Reply {
        let defaults = json!({ "silent": false, "store_history": true, "user_expressions": {} });
        let cell: ExecuteRequest = match request.content(defaults) {
            Ok(cell) => cell,
            Err(failure) => {
                self.skip(origin);
                return Ok(self.failed_reply(failure).into());
            }
        };
        let is_stored = cell.store_history && !cell.silent;
        self.count += usize::from(is_stored);
        let run = Run::new(self.kernel, request, self.count, cell.silent);
        let result = run.execute(&cell.code, origin, &self.interpreter).await;
        if is_stored {
            self.history.record(self.count, cell.code.clone(), result.clone().unwrap_or_default());
        }
        if let Err(failure) = result {
            if cell.stop_on_error && !cell.silent {
                self.abort_queued(&request.session).await;
            }
            return Ok(self.failed_reply(failure).into());
        }
        let user_expressions = Some(execute::user_expressions(&cell, &self.interpreter).await);
        Ok(ExecuteReply { user_expressions, ..self.execute_reply(ReplyStatus::Ok) }.into())
    }

    /// Marks the cells that this client has queued. Another client's cells still run.
    async fn abort_queued(&mut self, session: &str) {
        let is_doomed =
            |request: &Request| request.kind == "execute_request" && request.session == session;
        for waiting in &mut self.waiting {
            waiting.is_aborted |= is_doomed(&waiting.request);
        }
        let mut deadline = Instant::now() + QUIET;
        while let Ok(request) = timeout_at(deadline, self.router.receive()).await {
            let is_aborted = is_doomed(&request);
            if is_aborted {
                deadline = Instant::now() + QUIET;
            }
            self.waiting.push_back(Waiting { request, is_aborted });
        }
    }

    fn execute_reply(&self, status: ReplyStatus) -> ExecuteReply {
        ExecuteReply {
            status,
            execution_count: ExecutionCount::new(self.count),
            // `None` would be sent as null, which the protocol's schema rejects.
            user_expressions: Some(HashMap::new()),
            ..ExecuteReply::default()
        }
    }

    fn failed_reply(&self, failure: Failure) -> ExecuteReply {
        let error = Some(Box::new(reply_error(failure)));
        ExecuteReply { error, ..self.execute_reply(ReplyStatus::Error) }
    }

    async fn complete(&self, place: CellCursor) -> Reply {
        let reply = self.interpreter.ask(move |language| {
            let found = language.complete(&place.code, place.cursor());
            CompleteReply {
                cursor_start: place.code_points_before(found.range.start),
                cursor_end: place.code_points_before(found.range.end),
                matches: found.matches,
                ..CompleteReply::default()
            }
        });
        Ok(reply.await?.into())
    }

    async fn inspect(&self, place: CellCursor) -> Reply {
        let help =
            self.interpreter.ask(move |language| language.inspect(&place.code, place.cursor()));
        let help = help.await?;
        let (found, data) = (help.is_some(), media(help.unwrap_or_default()));
        Ok(InspectReply { found, data, ..InspectReply::default() }.into())
    }

    async fn is_complete(&self, cell: IsCompleteRequest) -> Reply {
        let verdict = self.interpreter.ask(move |language| language.completeness(&cell.code));
        Ok(match verdict.await? {
            Completeness::Complete => IsCompleteReply::complete(),
            Completeness::Incomplete => IsCompleteReply::incomplete("  ".into()),
            Completeness::Invalid => IsCompleteReply::invalid(),
        }
        .into())
    }
}

/// A cursor in a cell, in code points.
#[derive(Deserialize)]
struct CellCursor {
    code: String,
    cursor_pos: Option<usize>,
}

impl CellCursor {
    /// In bytes. VS Code counts UTF-16 units, so the position may lie past the end.
    fn cursor(&self) -> usize {
        let found = self.cursor_pos.and_then(|position| self.code.char_indices().nth(position));
        found.map_or(self.code.len(), |(offset, _)| offset)
    }

    fn code_points_before(&self, offset: usize) -> usize {
        self.code.char_indices().take_while(|&(start, _)| start < offset).count()
    }
}
