//! Copies one connection in both directions, and closes it when it passes a limit.

use std::io;
use std::time::Duration;

use bytes::BytesMut;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader, BufWriter};
use tokio::sync::watch;

use super::transport::Stream;
use crate::jupyter::log;

/// The size of one message. It is far above the size of a cell, so that a cell which is too big
/// gets an answer that says so.
const MESSAGE_BYTES: u64 = 128 << 20;
const MESSAGE_FRAMES: usize = 1_000;
/// How far a client may fall behind in reading. ZeroMQ reconnects it when it wakes.
const BACKLOG_BYTES: usize = 32 << 20;
const CHUNK_BYTES: usize = 16 << 10;
/// At shutdown, a socket that has been quiet for this long has sent all that it had.
const SETTLE: Duration = Duration::from_millis(20);

// The framing of ZMTP 3.0 (RFC 23).
const GREETING_BYTES: u64 = 64;
const MORE: u8 = 1;
const LONG: u8 = 2;

pub async fn relay(client: Stream, socket: Stream, closing: watch::Receiver<bool>) {
    let (from_client, to_client) = tokio::io::split(client);
    let (from_socket, to_socket) = tokio::io::split(socket);
    let ended = tokio::select! {
        ended = inbound(from_client, to_socket) => ended,
        ended = outbound(from_socket, to_client, closing) => ended,
    };
    if let Err(error) = ended
        && error.kind() == io::ErrorKind::QuotaExceeded
    {
        log(format_args!("closed a connection because {error}"));
    }
}

fn past_limit(reason: String) -> io::Error {
    io::Error::new(io::ErrorKind::QuotaExceeded, reason)
}

async fn inbound(
    client: impl AsyncRead + Unpin,
    socket: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    let (mut client, mut socket) = (BufReader::new(client), BufWriter::new(socket));
    tokio::io::copy_buf(&mut (&mut client).take(GREETING_BYTES), &mut socket).await?;
    let (mut bytes, mut frames) = (0_u64, 0);
    loop {
        let flags = client.read_u8().await?;
        let length = match flags & LONG {
            0 => client.read_u8().await?.into(),
            _ => client.read_u64().await?,
        };
        (bytes, frames) = (bytes.saturating_add(length), frames + 1);
        if bytes > MESSAGE_BYTES || frames > MESSAGE_FRAMES {
            let megabytes = MESSAGE_BYTES >> 20;
            let limits = format!("{megabytes} MB or {MESSAGE_FRAMES} frames");
            return Err(past_limit(format!("a message passed the limit of {limits}")));
        }
        socket.write_u8(flags | LONG).await?;
        socket.write_u64(length).await?;
        // This also flushes.
        tokio::io::copy_buf(&mut (&mut client).take(length), &mut socket).await?;
        if flags & MORE == 0 {
            (bytes, frames) = (0, 0);
        }
    }
}

/// Always reads from the socket, so that one slow client never holds up the rest.
async fn outbound(
    mut socket: impl AsyncRead + Unpin,
    mut client: impl AsyncWrite + Unpin,
    mut closing: watch::Receiver<bool>,
) -> io::Result<()> {
    let mut chunk = vec![0; CHUNK_BYTES];
    let mut backlog = BytesMut::new();
    while backlog.len() <= BACKLOG_BYTES {
        tokio::select! {
            biased;
            written = client.write_buf(&mut backlog), if !backlog.is_empty() => {
                written?;
                if backlog.is_empty() {
                    backlog = BytesMut::new();
                }
            }
            read = socket.read(&mut chunk) => match read? {
                0 => return client.write_all_buf(&mut backlog).await,
                length => backlog.extend_from_slice(&chunk[..length]),
            },
            () = settled(&mut closing), if backlog.is_empty() => return Ok(()),
        }
    }
    Err(past_limit(format!("its client left {} MB unread", BACKLOG_BYTES >> 20)))
}

async fn settled(closing: &mut watch::Receiver<bool>) {
    let _ = closing.wait_for(|&is_closing| is_closing).await;
    tokio::time::sleep(SETTLE).await;
}
