"""What the operating system says of this process."""

import os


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
