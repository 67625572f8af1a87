//! The stdin channel. The kernel never asks for input, so whatever arrives is dropped.

use super::log;
use super::router::Router;

pub async fn serve(mut router: Router) {
    loop {
        let kind = router.receive().await.kind;
        log(format_args!("ignored {kind:?} on stdin, because no input was requested"));
    }
}
