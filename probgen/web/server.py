"""Running the site under uvicorn, in one process or several."""

import gc
import ipaddress
import multiprocessing
import os
import signal
import socket
from multiprocessing.process import BaseProcess
from threading import Thread

import uvicorn
from fastapi import FastAPI
from uvicorn.supervisors import Multiprocess

from probgen.common.errors import InputError
from probgen.common.process import reduce_garbage_collection
from probgen.web.app import create_app
from probgen.web.lti.marks import keep_in_step
from probgen.web.site import SETTINGS_VARIABLE, Site, SiteSettings

WORKERS_WITH_SQLITE, WORKERS_WITH_POSTGRESQL = 2, 4
BACKLOG = 4096
SECONDS_TO_FINISH = 10


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address[:2], family=family, backlog=BACKLOG)
    except (OSError, UnicodeError) as error:
        # Windows has its own socket error numbers, so report the error's text.
        is_unknown = isinstance(error, socket.gaierror | UnicodeError)
        cause = "no such host" if is_unknown else str(getattr(error, "strerror", "")).partition(" (while")[0]
        raise InputError(
            f"cannot listen on {host}, port {port}: {cause}. Try another --host or --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = "localhost" if ipaddress.ip_address(host).is_unspecified else f"[{host}]" if ":" in host else host
    return f"http://{host}:{port}"


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def default_workers(site: Site) -> int:
    """Choose the number of processes. With SQLite and no exams, one is enough and starts sooner."""
    with_sqlite = WORKERS_WITH_SQLITE if site.exams.all() else 1
    return min(with_sqlite if site.database.is_sqlite else WORKERS_WITH_POSTGRESQL, os.cpu_count() or 1)


def serve(settings: SiteSettings, listener: socket.socket, workers: int) -> None:
    """Run until interrupted. Call `open_site` first, which upgrades the database."""
    os.environ[SETTINGS_VARIABLE] = settings.as_json()
    config = uvicorn.Config(
        f"{__name__}:worker_app",
        factory=True,
        workers=workers,
        # Paths are not logged, because every student request has a private link in its path.
        access_log=False,
        log_level="warning",
        ws="none",
        server_header=False,
        backlog=BACKLOG,
        timeout_graceful_shutdown=SECONDS_TO_FINISH,
        # A worker on a busy machine starts slowly, and must not be restarted for that.
        timeout_worker_healthcheck=60,
    )
    if workers == 1:
        uvicorn.Server(config).run([listener])
    else:
        Multiprocess(config, sockets=[listener]).run()


def worker_app() -> FastAPI:
    app = create_app(Site(SiteSettings.from_json(os.environ[SETTINGS_VARIABLE])))
    Thread(target=keep_in_step, args=[app.state.site], daemon=True).start()
    if parent := multiprocessing.parent_process():
        Thread(target=_stop_after, args=[parent], daemon=True).start()
    # These objects live as long as the process, so the garbage collector need not scan them.
    gc.freeze()
    reduce_garbage_collection()
    return app


def _stop_after(parent: BaseProcess) -> None:
    """Stop this worker when its parent exits. Otherwise it would keep the port in use."""
    parent.join()
    signal.raise_signal(signal.SIGTERM)
