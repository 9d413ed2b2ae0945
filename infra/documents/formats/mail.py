"""The body and the attachments of a saved mail, or of a page saved as one file."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from occledger.domain.errors import FileRefused
from occledger.infra.documents.patterns import pattern

if TYPE_CHECKING:
    from email.message import Message

MAX_MAIL_PARTS = 500
# "From: ben@example.com"
_HEADER = pattern(r"(?a)From \S | [\w-]{1,80}:")
# "MIME-Version: 1.0"
_MIME = pattern(r"(?aim)^(MIME-Version | Content-Type | Content-Transfer-Encoding):")
_NO_DOCUMENTS = ("signature", "/calendar", "vcard", "/css", "javascript", "/xml", "officetheme", "-status", "font/")


class MailPart(NamedTuple):
    # None for the words of the mail itself, or of one that it forwards.
    name: str | None
    data: bytes
    charset: str | None
    is_html: bool


def mail_parts(data: bytes) -> list[MailPart] | None:
    """None where the file is no MIME mail."""
    start = data[:65536].decode("latin-1").replace("\r\n", "\n").partition("\n\n")[0]
    if not _HEADER.match(start) or not _MIME.search(start):
        return None
    import email

    try:
        message = email.message_from_bytes(data)
        if sum(1 for _ in message.walk()) > MAX_MAIL_PARTS:
            raise FileRefused(f"the mail has more than {MAX_MAIL_PARTS} parts")
        return list(_parts(message))
    except RecursionError:
        raise FileRefused("the mail's parts are nested too deep to read") from None


def _parts(message: "Message") -> Iterator[MailPart]:
    form = message.get_content_type()
    if any(words in form for words in _NO_DOCUMENTS):
        return
    if isinstance(within := message.get_payload(), list):
        versions = [list(_parts(each)) for each in within if not isinstance(each, str)]
        parts = [part for version in versions for part in version]
        if form == "multipart/alternative" and any(part.is_html and not part.name for part in parts):
            # The plain version shows struck-out words as if they were live.
            parts = [part for part in parts if part.is_html or part.name]
        yield from parts
        return
    attached = message.get_content_disposition() == "attachment"
    if form.startswith("image/") and not attached:
        # A logo, or a picture in a signature.
        return
    if isinstance(body := message.get_payload(decode=True), bytes):
        is_body = form in ("text/plain", "text/html") and not attached and not message.get_filename()
        name = None if is_body else _decoded(message.get_filename() or form)
        yield MailPart(name, body, message.get_content_charset(), form == "text/html")


def _decoded(name: str) -> str:
    from email.errors import HeaderParseError
    from email.header import decode_header, make_header

    try:
        return str(make_header(decode_header(name)))
    except (HeaderParseError, LookupError, ValueError):
        return name
