//! TCP and Unix sockets behind one face.

use std::io;

use jupyter_protocol::Transport;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
#[cfg(unix)]
use tokio::net::{UnixListener, UnixStream};
use zeromq::Endpoint;

pub trait Duplex: AsyncRead + AsyncWrite + Unpin {}
impl<T: AsyncRead + AsyncWrite + Unpin> Duplex for T {}
pub type Stream = Box<dyn Duplex>;

pub enum Listener {
    Tcp(TcpListener),
    #[cfg(unix)]
    Ipc(UnixListener),
}

impl Listener {
    pub async fn bind(transport: &Transport, ip: &str, port: u16) -> io::Result<Listener> {
        match transport {
            Transport::TCP => {
                let host = if ip == "*" { "0.0.0.0" } else { ip.trim_matches(['[', ']']) };
                Ok(Listener::Tcp(TcpListener::bind((host, port)).await?))
            }
            #[cfg(unix)]
            Transport::IPC => {
                use std::os::unix::fs::FileTypeExt;
                let path = format!("{ip}-{port}");
                // A restart reuses the path of the kernel before it.
                if std::fs::metadata(&path).is_ok_and(|file| file.file_type().is_socket()) {
                    std::fs::remove_file(&path)?;
                }
                Ok(Listener::Ipc(UnixListener::bind(path)?))
            }
            #[cfg(not(unix))]
            Transport::IPC => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    pub async fn accept(&self) -> io::Result<Stream> {
        match self {
            Listener::Tcp(listener) => prompt(listener.accept().await?.0),
            #[cfg(unix)]
            Listener::Ipc(listener) => Ok(Box::new(listener.accept().await?.0)),
        }
    }
}

pub async fn connect(endpoint: &Endpoint) -> io::Result<Stream> {
    match endpoint {
        Endpoint::Tcp(host, port) => prompt(TcpStream::connect((host.to_string(), *port)).await?),
        #[cfg(unix)]
        Endpoint::Ipc(Some(path)) => Ok(Box::new(UnixStream::connect(path).await?)),
        _ => Err(io::ErrorKind::Unsupported.into()),
    }
}

fn prompt(stream: TcpStream) -> io::Result<Stream> {
    stream.set_nodelay(true)?;
    Ok(Box::new(stream))
}

/// Where the inner sockets listen: on Unix, in a folder that only this user can enter.
pub struct Private(#[cfg(unix)] tempfile::TempDir);

#[cfg(unix)]
impl Private {
    pub fn new() -> io::Result<Private> {
        use std::os::unix::fs::PermissionsExt;
        // The whole path of a Unix socket must fit in about 100 bytes.
        const LONGEST_PARENT: usize = 70;
        let mut folder = tempfile::Builder::new();
        folder.prefix("derivant-").permissions(std::fs::Permissions::from_mode(0o700));
        let usual = std::env::temp_dir();
        let fits = usual.to_str().is_some_and(|path| path.len() <= LONGEST_PARENT);
        let parent = if fits && usual.is_dir() { usual } else { "/tmp".into() };
        folder.tempdir_in(parent).map(Private)
    }

    pub fn endpoint(&self, port: u16) -> String {
        format!("ipc://{}/{port}", self.0.path().display())
    }
}

#[cfg(not(unix))]
impl Private {
    pub fn new() -> io::Result<Private> {
        Ok(Private())
    }

    pub fn endpoint(&self, _port: u16) -> String {
        "tcp://127.0.0.1:0".into()
    }
}
