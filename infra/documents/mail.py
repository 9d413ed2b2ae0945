"""Saved mail whose body is encoded for transport, and so cannot be read as it stands."""

from occledger.infra.documents.patterns import pattern

# "MIME-Version: 1.0"
_MIME = pattern(r"(?aim)^MIME-Version:")
# "Content-Transfer-Encoding: base64"
_ENCODED = pattern(r"(?aim)^Content-Transfer-Encoding: *(quoted-printable | base64)")


def decoded_mail(data: bytes) -> str | None:
    """The text of the message, or `None` where the file is no encoded mail."""
    if not _MIME.search(data[:16384].decode("latin-1")) or not _ENCODED.search(data.decode("latin-1")):
        return None
    import email

    try:
        parts = list(email.message_from_bytes(data).walk())
    except RecursionError:
        return None
    for form in ("text/plain", "text/html"):
        for part in parts:
            if part.get_content_type() == form and isinstance(body := part.get_payload(decode=True), bytes):
                try:
                    text = body.decode(part.get_content_charset("utf-8"), errors="replace")
                except (LookupError, ValueError):
                    text = body.decode("cp1252", errors="replace")
                return text.encode(errors="replace").decode()
    return None
