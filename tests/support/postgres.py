"""A throw-away PostgreSQL cluster, and a schema in it for each test."""

import os
import pwd
import resource
import shutil
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import psycopg


def find_binaries():
    """The folder that holds initdb, or None. Debian keeps it off the PATH."""
    if found := shutil.which("initdb"):
        return Path(found).resolve().parent
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    return installed[-1].parent if installed else None


class Cluster:
    """Listens on a socket in its own folder, where no other user can log in and no other server can take its place.

    `durable=False` skips fsync, which only matters if the machine dies.
    """

    def __init__(self, binaries, durable=False, wal_megabytes=16):
        self._binaries, self._wal_megabytes = binaries, wal_megabytes
        self._folder = Path(tempfile.mkdtemp(prefix="occledger-pg-"))
        self._as_user = {}
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root.
            owner = pwd.getpwnam("nobody")
            os.chown(self._folder, owner.pw_uid, owner.pw_gid)
            self._as_user = {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []}
        self._options = f"-p 5432 -h '' -k '{self._folder}' -c fsync={'on' if durable else 'off'}"
        self.url = f"postgresql://occledger@{quote(str(self._folder), safe='')}:5432/postgres"

    def __enter__(self):
        options = ("-U", "occledger", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self._run("initdb", *options, f"--wal-segsize={self._wal_megabytes}")
        self.start()
        return self

    def __exit__(self, *error):
        self.stop("immediate", check=False)
        shutil.rmtree(self._folder, ignore_errors=True)

    def start(self, file_limit=None):
        """With `file_limit`, the system refuses the server's writes beyond that many bytes of any file."""
        limit = file_limit and (lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit)))
        self._run(
            "pg_ctl", "start", "-w", "-t", "120", "-l", str(self._folder / "log"), "-o", self._options, prepare=limit
        )

    def stop(self, mode="fast", check=True):
        self._run("pg_ctl", "stop", "-w", "-m", mode, check=check)

    def new_database(self, name, options=""):
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return f"{self.url.rpartition('/')[0]}/{name}"

    def _run(self, program, *arguments, check=True, prepare=None):
        command = [str(self._binaries / program), "-D", str(self._folder / "data"), *arguments]
        done = subprocess.run(
            command, cwd=self._folder, capture_output=True, text=True, preexec_fn=prepare, **self._as_user
        )
        if check and done.returncode:
            raise RuntimeError(f"{program} failed: {done.stdout}{done.stderr}")


@contextmanager
def scratch_schema(url):
    """The URL of an empty schema in that database."""
    name = f"occledger_test_{uuid.uuid4().hex[:12]}"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {name}")
    try:
        yield f"{url}{'&' if '?' in url else '?'}options=-csearch_path%3D{name}"
    finally:
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(f"DROP SCHEMA {name} CASCADE")
