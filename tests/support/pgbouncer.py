"""A throw-away PgBouncer in transaction mode, on a socket in its own folder."""

import os
import pwd
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from psycopg.conninfo import conninfo_to_dict


def find_pgbouncer():
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


@contextmanager
def pooled(url, settings=""):
    """The URL of that database through the pooler. All clients share one server connection."""
    server = {k: v for k, v in conninfo_to_dict(url).items() if k in ("host", "port", "dbname", "user", "password")}
    with tempfile.TemporaryDirectory(prefix="occledger-pool-") as name:
        folder, as_user = Path(name), {}
        if os.geteuid() == 0:
            # PgBouncer refuses to run as root.
            owner = pwd.getpwnam("nobody")
            os.chown(folder, owner.pw_uid, owner.pw_gid)
            as_user = {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []}
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\nledger = {' '.join(f'{key}={value}' for key, value in server.items())}\n"
            f"[pgbouncer]\nunix_socket_dir = {folder}\nlisten_port = 6432\nauth_type = any\n"
            f"pool_mode = transaction\ndefault_pool_size = 1\nquery_wait_timeout = 20\n{settings}\n"
        )
        with (folder / "log").open("w") as log:
            process = subprocess.Popen([find_pgbouncer(), "pgbouncer.ini"], cwd=folder, stderr=log, **as_user)
        try:
            deadline = time.monotonic() + 30
            while not (folder / ".s.PGSQL.6432").exists():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"pgbouncer did not start: {(folder / 'log').read_text()}")
                time.sleep(0.01)
            yield f"postgresql://client@{quote(name, safe='')}:6432/ledger"
        finally:
            process.kill()
            process.wait()
