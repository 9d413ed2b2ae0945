"""What the operating system says of this process, and which names it takes."""

import os
import re
from pathlib import PurePath

from occledger.domain.errors import BadInput

_IS_WINDOWS = os.name == "nt"
# Windows takes NUL.csv for a device and 12:30.csv for a hidden stream of the file 12, and drops a final dot or space.
_RESERVED = re.compile(r'^(?:CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9]) *(?:\.|$)|[<>:"|?*\x00-\x1f]|[. ]$', re.IGNORECASE)


def os_user() -> str | None:
    """The owner of the process. It never comes from the environment, which anyone can set."""
    try:
        import pwd
    except ImportError:
        return _windows_user()
    try:
        return pwd.getpwuid(os.geteuid()).pw_name
    except KeyError:
        return f"uid {os.geteuid()}"


def _windows_user() -> str | None:
    try:
        # On Windows this is GetUserNameW, which reads the process's access token.
        return os.getlogin()
    except OSError:
        return None


def is_reserved_on_windows(name: str) -> bool:
    return _RESERVED.search(name) is not None


def refuse_reserved_name(path: PurePath) -> None:
    if _IS_WINDOWS and is_reserved_on_windows(path.name):
        raise BadInput(f"Windows cannot keep a file named {path.name!r}: choose another name")
