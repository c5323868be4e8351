//! The Model Context Protocol server.

pub fn serve(_settings: convert_cli::Settings) -> anyhow::Result<()> {
    anyhow::bail!("the MCP server is not available")
}
