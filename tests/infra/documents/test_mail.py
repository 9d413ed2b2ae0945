from email.message import EmailMessage

from support import specimens as s
from support.documents import readings, said
from support.forms import archive
from support.pdfs import memo_pdf
from support.specimens import changed


def mail(body="See the attached OCC memo on the deliverable.", **files):
    message = EmailMessage()
    message["From"], message["Subject"] = "ana@example.com", "FW: OCC memo #12345"
    message.set_content(body)
    for name, data in files.items():
        message.add_attachment(data, maintype="application", subtype="octet-stream", filename=name)
    return message


def test_each_memo_is_read_from_the_body_attachments_archives_and_forwarded_mail():
    message = mail(s.CASH_IN_LIEU, one=memo_pdf(s.SPLIT), two=archive({"memo.txt": s.SPIN_OFF}))
    message.add_attachment(mail(three=s.CASH_MERGER.encode("utf-16")))
    message.add_attachment(b"\x89PNG", maintype="image", subtype="png", disposition="inline")
    assert said(bytes(message)) == [said(x)[0] for x in (s.CASH_IN_LIEU, s.SPLIT, s.SPIN_OFF, s.CASH_MERGER)]


def test_an_attachment_that_cannot_be_read_is_named_and_stops_no_other():
    read, refused = readings(bytes(mail(old=b"\xd0\xcf\x11\xe0", good=memo_pdf(s.SPLIT))))
    assert (read.number, refused.status) == (70010, "refused")
    assert refused.problems[0].message.startswith("the attachment old: ")


def test_the_html_version_decides_what_is_struck_out():
    message = mail(changed(s.SPIN_OFF, "2) 37", "2) Approximately 37"))
    marked = changed(s.SPIN_OFF, "2) 37", "2) <s>Approximately</s> 37").replace("\n", "<br>")
    message.add_alternative(f"<div>{marked}</div>", subtype="html")
    assert said(bytes(message)) == said(s.SPIN_OFF)


def test_a_memo_given_twice_is_one_memo_and_is_held_if_the_two_differ():
    assert said(bytes(mail(s.SPIN_OFF, same=memo_pdf(s.SPIN_OFF)))) == said(s.SPIN_OFF)
    (reading,) = readings(bytes(mail(s.SPIN_OFF, other=s.SPIN_OFF.replace("BRCH", "BRCK").encode())))
    assert (reading.status, "twice" in reading.problems[0].message) == ("needs_review", True)
