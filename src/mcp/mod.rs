//! The Model Context Protocol server on stdin and stdout.

mod conversion;
mod inspection;
mod parameters;

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use convert_cli::{Event, Observer, Settings};
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock, Implementation,
    ListToolsResult, PaginatedRequestParams, ProgressNotificationParam, ServerCapabilities,
    ServerConfig,
};
use rmcp::service::{RequestContext, ServerInitializeError};
use rmcp::transport::async_rw::AsyncRwTransport;
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};
use serde_json::Value;
use tokio::runtime::Handle;

/// As much as a main thread has, since parsers recurse.
const STACK_SIZE: usize = 8 << 20;
/// Further calls wait their turn. Two of these threads serve stdin and stdout.
const MAX_THREADS: usize = 66;
/// A longer message is dropped, and its sender may wait for ever.
const MAX_MESSAGE_BYTES: usize = 1 << 30;

/// What a tool answers: words for the model, and the same as data.
struct Reply {
    texts: Vec<String>,
    data: Value,
}

/// Serves until stdin closes. `settings` holds the limits and folders for every call.
pub fn serve(settings: Settings) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(STACK_SIZE)
        .max_blocking_threads(MAX_THREADS)
        .build()?;
    let outcome = runtime.block_on(async {
        let (input, output) = rmcp::transport::stdio();
        let transport =
            AsyncRwTransport::new_server(input, output).with_max_line_length(MAX_MESSAGE_BYTES);
        match (Server { settings }).serve(transport).await {
            Ok(running) => running.waiting().await.map(drop).context("the MCP server stopped"),
            Err(ServerInitializeError::ConnectionClosed(_)) => Ok(()),
            Err(error) => Err(error).context("the MCP client did not start a session"),
        }
    });
    // Nobody is left to read the answers of calls that still run.
    runtime.shutdown_timeout(Duration::from_millis(100));
    convert_cli::abandon();
    outcome
}

struct Server {
    settings: Settings,
}

impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("convert", env!("CARGO_PKG_VERSION")))
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        Ok(ListToolsResult::with_all_items(vec![
            conversion::tool(&self.settings),
            inspection::tool(),
        ]))
    }

    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let run = match &*request.name {
            conversion::NAME => conversion::run,
            inspection::NAME => inspection::run,
            other => {
                return Err(ErrorData::invalid_params(
                    format!("there is no tool named {other}"),
                    None,
                ));
            }
        };
        let (settings, arguments) = (self.settings.clone(), request.arguments.unwrap_or_default());
        let call = Call {
            context,
            runtime: Handle::current(),
            steps: AtomicU32::new(0),
            reported: AtomicU32::new(0),
        };
        let outcome = tokio::task::spawn_blocking(move || run(&arguments, settings, &call)).await;
        Ok(CallToolResponse::Complete(match outcome.map_err(anyhow::Error::from).flatten() {
            Ok(Reply { texts, data }) => {
                let mut result =
                    CallToolResult::success(texts.into_iter().map(ContentBlock::text).collect());
                result.structured_content = Some(data);
                result
            }
            Err(error) => CallToolResult::error(vec![ContentBlock::text(parameters::reworded(
                &error.to_string(),
            ))]),
        }))
    }
}

/// Passes one call's progress to the client, and its cancellation to the job.
struct Call {
    context: RequestContext<RoleServer>,
    runtime: Handle,
    steps: AtomicU32,
    /// A hundred for each step, since the protocol wants a number that only grows.
    reported: AtomicU32,
}

impl Observer for Call {
    fn event(&self, _: &Path, event: Event) {
        let Some(token) = self.context.meta.get_progress_token() else { return };
        let (percent, message) = match event {
            Event::Step { handler, from, to } => {
                self.steps.fetch_add(1, Ordering::Relaxed);
                (1, format!("{from} to {to} ({handler})"))
            }
            Event::Progress { fraction, .. } => {
                ((fraction * 100.0) as u32, format!("{:.0}%", fraction * 100.0))
            }
            _ => return,
        };
        let progress = self.steps.load(Ordering::Relaxed).saturating_sub(1) * 100 + percent;
        if self.reported.fetch_max(progress, Ordering::Relaxed) < progress {
            let news = ProgressNotificationParam::new(token, progress.into()).with_message(message);
            // A client that has gone away shows in the cancellation.
            let _ = self.runtime.block_on(self.context.peer.notify_progress(news));
        }
    }

    fn is_cancelled(&self) -> bool {
        self.context.ct.is_cancelled() || crate::signals::is_interrupted()
    }
}
