"""Every sentence is accounted for. What is not, and could bear on a contract, holds the memo."""

import random

import pytest

from support import specimens as s
from support.memos import ingest, warnings
from support.specimens import SPECIMENS, changed, memo, read

SEE = "(See OCC Information Memo #70010)"


def before_the_end(text, words):
    return changed(text, "\nDisclaimer", f"\n{words}\n\nDisclaimer")


def notice(subject, body, heading="Adjusted Option Symbol: CDR1"):
    return memo(70030, "July 15, 2024", subject.replace("~", "Cedar Tools Inc. -"), heading, body)


def unread(text):
    return [text[slice(*problem.span)] for problem in read(text).problems if problem.code == "sentence_unread"]


def operative_sentence(chance, root):
    verb = "".join(chance.choice("bdfgklmnprtvz") + chance.choice("aeiou") for _ in range(3)) + "n"
    subject = chance.choice(
        [f"{root} options", "These contracts", "The deliverable", "Strikes", "Each contract", "Open positions"]
    )
    tail = chance.choice(["", " on August 9, 2024", " by $3.17", " into eleven shares", " as Memo #69001 describes"])
    return chance.choice(
        [
            f"{subject} will be {verb}ed{tail}.",
            f"OCC has {verb}ed {subject.lower()}{tail}.",
            f"The board has {verb}ed the {chance.choice(['deal', 'split', 'distribution'])}{tail}.",
            f"Holders will {verb} their shares{tail}.",
        ]
    )


@pytest.mark.parametrize("name", SPECIMENS)
def test_an_operative_sentence_with_unknown_verbs_holds_the_memo_wherever_it_stands(name):
    chance, text = random.Random(name), SPECIMENS[name][0]
    root = read(text).roots[0]
    breaks = [at for at in range(text.index("Symbol"), len(text)) if text[at] == "\n"]
    for at in [*chance.choices(breaks, k=25), len(text) - 1]:
        sentence = operative_sentence(chance, root)
        changed_text = f"{text[:at]}\n{chance.choice(['', 'Note: '])}{sentence}{text[at:]}"
        reading = read(changed_text)
        assert (reading.status, root in reading.roots) == ("needs_review", True), changed_text


@pytest.mark.parametrize(
    "words",
    [
        "The deal is dead.",
        "The merger has been halted.",
        "The options will deliver cash.",
        "The multiplier will be adjusted.",
        "Strike prices will be adjusted accordingly.",
        "FLEX series will be adjusted separately.",
        "The adjustment will be made when the merger closes.",
        "The shares are not included.",
        "The cash portion will be held in escrow.",
        "Cedar has walked away from the merger.",
        "Holders will also get a warrant for each share.",
        "Each CDR share will be converted into the right to receive 0.52 DGW shares and $12.50 in cash.",
        "Each CDR share will be converted into the right to receive 0.4875 FIR shares and $12.50 in cash.",
        "The merger will become effective before the open on June 17, 2024.",
        "A special dividend of forty cents per share will be paid at closing.",
        "The agent keeps a fee of $0.05 per share.",
        "Fractional shares will be rounded up.",
        "The cash is shown for information. It will be left behind.",
        "The table does not apply to FLEX series.",
        "OCC Information Memo #69990 governs where the two differ.",
        "The DGW component will settle through NSCC, and the cash will be dropped.",
        "The DGW component of the DGW1 deliverable will not settle through NSCC.",
        "The $1,350.00 cash amount will be settled by OCC.",
        "Settlement in DGW1 options will take place through OCC's cash settlement system.",
        "The cash in lieu portion of the deliverable remains fixed at $9.00 and does not vary with price changes.",
        "DGW1 options will be adjusted on June 12, 2024.",
        "The option symbol CDR will not change.",
        "CDR options will not be adjusted.",
        "Strike prices will be halved the next morning.",
        "The company has thought better of it.",
        "Everything above is provisional until the court rules.",
        "Shareholders will receive cash for all of their DGW shares a week later.",
    ],
)
def test_a_sentence_that_the_terms_do_not_explain_holds_the_memo(words):
    assert unread(before_the_end(s.MIXED_MERGER, words))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Multiplier: 100", "Multiplier: 100 (for FLEX series, 50)"),
        ("Strike Divisor: 1", "Strike Prices: No Change (they fall by a dollar on the second day)"),
        ("changes to DGW1", "changes to DGW1 (FLEX series keep the old shares)"),
        ("($12.50 x 100)", "($12.50 x 100), less fees on FLEX series only"),
        ("09876B206", "09876B206 The Birch shares are forfeited in April"),
        ("Contract Adjustment\nOption", "Contract Adjustment Withdrawn\nOption"),
        ("#70010", "This memo has been superseded.\n\n#70010"),
        ("for tests.", "for tests. On expiry the contracts pay nothing."),
    ],
)
def test_words_in_a_row_a_title_or_the_small_print_are_accounted_for_too(old, new):
    text = s.MIXED_MERGER if old in s.MIXED_MERGER else s.SPIN_OFF
    assert read(changed(text, old, new, 1)).status == "needs_review"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (s.MIXED_MERGER, "Cedar was founded in 1952, and makes hand tools in three states."),
        (s.MIXED_MERGER, "At a special meeting on May 30, 2024, about 97% of the votes cast favored the merger."),
        (s.MIXED_MERGER, "The transaction is valued at approximately $2.1 billion."),
        (s.MIXED_MERGER, "Regulators in Europe cleared the acquisition in April, after a lengthy review."),
        (s.MIXED_MERGER, "The companies first announced the deal on January 8, 2024."),
        (
            s.MIXED_MERGER,
            "Cedar will survive as a wholly owned subsidiary of Dogwood, and its shares will be delisted.",
        ),
        (s.MIXED_MERGER, "Each share, par value $0.01, became the right to receive 0.4875 of a DGW share plus $12.50."),
        (s.MIXED_MERGER, "No fractional shares will be issued. Holders will receive cash in lieu of any fraction."),
        (s.MIXED_MERGER, "Former Cedar shareholders will own about 18% of the combined company."),
        (s.MIXED_MERGER, "Trading in CDR shares was halted before the open on June 10, 2024."),
        (s.MIXED_MERGER, "Each share also carries one non-transferable contingent value right, worth up to $3.00."),
        (s.REVERSE_SPLIT, "Every fifteen CDR shares will be combined into one new share."),
        (s.REVERSE_SPLIT, "The split is intended to bring Cedar back into compliance with the minimum bid price rule."),
        (
            s.REVERSE_SPLIT,
            "The shares will begin trading on a split-adjusted basis on June 10, 2024 under a new CUSIP.",
        ),
        (s.REVERSE_SPLIT, "The par value of the common stock will not change."),
        (s.SPLIT, "Holders of record on May 31, 2024 will receive two additional shares for each share held."),
        (s.SPIN_OFF, 'Birch shares are expected to trade "when issued" from March 5, 2024 under the symbol "BRCH WI".'),
        (s.SPIN_OFF, "Alder holders need not pay anything or surrender their shares."),
        (
            s.STRIKE_REDUCTION,
            "Background\n\nThe special dividend of $2.35 per share is in addition to the regular dividend of $0.20.",
        ),
        (s.RIGHTS, "Four rights entitle the holder to buy one share at $8.00. The rights expire on June 28, 2024."),
        (s.RIGHTS, "Holders of short positions should be aware that the rights may expire before they are assigned."),
        (s.ELECTION, "Holders may elect $30.00 in cash or 0.9 DGW shares. The election deadline is June 5, 2024."),
        (s.ELECTION, "Elections must be submitted to the exchange agent, and are subject to proration."),
        (s.ELECTION, "It is unknown if shares may be delivered for an election under a notice of guaranteed delivery."),
        (s.CASH_MERGER, "Cedar's tender offer expired on June 6, 2024, and the buyer accepted all tendered shares."),
    ],
)
def test_background_that_agrees_with_the_terms_holds_nothing(text, words):
    assert read(before_the_end(text, words)).problems == ()


@pytest.mark.parametrize(
    ("subject", "body"),
    [
        (
            "~ Broker-To-Broker Settlement",
            "NSCC has stopped accepting CDR shares. From July 16, 2024, Members must arrange delivery with each other. "
            "The deliverable does not change. OCC will keep collecting margin on open obligations. An officer of the "
            "delivering Member must state in writing that delivery is impossible. Exercise is not restricted.",
        ),
        (
            "~ Settlement Update",
            "CDR shares are again eligible at NSCC. Effective July 16, 2024, CDR1 exercises will no "
            "longer be subject to "
            "broker to broker settlement and will settle through NSCC. Earlier exercises must still "
            "be settled directly.",
        ),
        (
            "~ Trading Halt",
            "Nasdaq halted CDR on July 12, 2024, pending news. It is not known when trading will resume. The options "
            "remain exercisable, and their terms are unchanged. Holders should use their own judgment of the stock's "
            "value when deciding whether to exercise. Expiring series will not be exercised automatically.",
        ),
        (
            "~ Partial Self Tender Offer",
            "Cedar is offering to buy up to 2,000,000 of its shares at between $20.00 and $23.00 "
            "each. The offer ends on "
            "August 9, 2024, unless extended. No adjustment will be made for the offer. Writers who "
            "are assigned close to "
            "the deadline may be liable if they deliver late.",
        ),
        (
            "CDR1 Options - Expiration Pricing Consideration",
            f"CDR1 options were adjusted on June 10, 2024 {SEE}. The cash in lieu amount has not yet been determined. "
            "For the July 19, 2024 expiration, OCC will use this formula:\n\nCDR1 = 0.066667 (CDR)\n\nThe price is an "
            "estimate only. Members should advise their customers to take this into account.",
        ),
        (
            "~ Position Limits",
            "The position limit for CDR and CDR1 options is 25,000,000 shares until January 17, "
            "2025. After that date it "
            "reverts to 250,000 contracts. Positions in the two classes are aggregated.",
        ),
        (
            "~ Cash Distribution",
            "Cedar has declared a special dividend of $0.10 per share, payable on August 1, 2024. "
            "Because the amount is "
            "below the threshold of $12.50 per contract, the options will not be adjusted.",
        ),
    ],
)
def test_a_notice_on_procedure_holds_nothing(subject, body):
    reading = read(notice(subject, body))
    assert (reading.problems, reading.status) == ((), "notice")


@pytest.mark.parametrize("subject", ["~ Settlement Update", "~ Trading Halt", "~ Tender Offer", "~ Expiration Pricing"])
@pytest.mark.parametrize(
    "body",
    [
        "Cedar has thought better of its reverse split.",
        "The company will not go ahead.",
        "The options have been adjusted accordingly.",
        "The contracts will cover the new shares.",
        f"Members should disregard the earlier notice {SEE}.",
        "Exercises will settle broker-to-broker, in cash.",
        "From Monday these contracts are for seven shares.",
        "Cedar will trade as ELM from July 16, 2024.",
        "The rights have lapsed. They are gone from the contract.",
        "The deliverable for CDR1 options is now $41.00 cash.",
        "The merger was approved and consummated today.",
        "Trading is halted, and holders will get $4.10 for each share.",
        "The fraction is worth six dollars.",
        "It is not true that the merger has been terminated.",
        "CDR1 is no longer subject to delayed settlement, the fraction having been forfeited.",
        "Delivering Members will hand over nine shares.",
        "What was planned for Tuesday happens on Friday.",
    ],
)
def test_a_memo_on_a_class_is_no_notice_while_a_sentence_is_unread_whatever_its_title(subject, body):
    assert read(notice(subject, body)).status == "needs_review"


def test_a_notice_on_the_business_of_occ_needs_no_accounting():
    body = "The fee for each cleared contract falls to $0.02. Exercise notices will no longer be accepted by fax."
    reading = read(notice("Schedule of Fees", body, heading=""))
    assert (reading.status, reading.warnings) == ("notice", ())


def test_a_held_memo_warns_on_the_issuer_that_it_names_only_by_ticker(holding):
    text = notice("Notice to Members", "Cedar Tools Inc. (CDR) has shelved its plans.", heading="")
    assert read(text).roots == ("CDR",)
    ledger = holding(s.SPLIT)
    assert not warnings(ledger, "CDR", "2024-07-16")
    assert ingest(ledger, text) == ["needs_review"]
    assert warnings(ledger, "CDR", "2024-07-16")


def test_unread_words_are_marked_where_they_stand():
    assert unread(before_the_end(s.SPLIT, "These contracts lapse.")) == ["These contracts lapse."]


def test_a_remark_that_cannot_bear_on_a_contract_is_marked_but_holds_nothing(holding):
    text = before_the_end(s.SPLIT, "Summer hours start soon.")
    (mark,) = read(text).warnings
    assert (mark.code, text[slice(*mark.span)]) == ("remark_unread", "Summer hours start soon.")
    assert warnings(holding(text), "CDR", "2024-06-10") == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (s.REVERSE_SPLIT, "Holders had authorized any ratio from 1-for-4 to 1-for-40."),
        (s.REVERSE_SPLIT, "The split reduces the shares outstanding, but does not alter anyone's voting power."),
        (s.REVERSE_SPLIT, "Fractional shares are not issued. The agent sells such fractions for the holders."),
        (s.REVERSE_SPLIT, "The exchanges may also introduce fresh CDR options."),
        (s.MIXED_MERGER, "Dogwood's lenders also financed part of the purchase."),
        (s.MIXED_MERGER, "Cedar terminated a prior deal with another suitor. Dogwood had raised its bid from $9.00."),
        (s.RIGHTS, "Any further adjustment will be announced by memo."),
        (s.MIXED_MERGER, "Dissenters may exercise appraisal rights in Ohio."),
        (s.ELECTION, "An election can be withdrawn until the agent closes its list."),
        (s.RIGHTS, "Those who exercise their rights in full may apply for additional shares by subscription."),
    ],
)
def test_a_clause_on_a_harmless_subject_may_use_any_words(text, words):
    assert read(before_the_end(text, words)).problems == ()


@pytest.mark.parametrize(
    "words",
    [
        "The outstanding shares will not be combined.",
        "Approval was not obtained.",
        "The financing fell through.",
        "Holders voted the plan down.",
        "The charter was filed late, so it all happens on Wednesday.",
        "Under the amended agreement holders will receive additional shares.",
        "Clerks need another week, and everything slides with them.",
        "The exchanges will go on trading the options on the old terms.",
        "Members should note that the fraction is dropped.",
    ],
)
def test_a_harmless_subject_does_not_carry_news_of_the_action(words):
    assert unread(before_the_end(s.REVERSE_SPLIT, words))


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("The stock does not trade anywhere, and lenders are scarce.", "notice"),
        ("Writers who fail to deliver on an assignment may be bought in.", "notice"),
        ("The deliverable for CDR options remains 100 CDR shares.", "notice"),
        ("The deliverable for CDR options remains 60 CDR shares.", "needs_review"),
        ("An exercise yields nothing.", "needs_review"),
        ("All series will expire on July 19, 2024.", "needs_review"),
        ("The stock trades under ELM.", "needs_review"),
        ("Exercises will settle in the shares of the successor.", "needs_review"),
    ],
)
def test_a_routine_notice_may_treat_its_own_subject_in_any_words(body, status):
    assert read(notice("~ Broker-To-Broker Settlement", body, "Option Symbol: CDR")).status == status


@pytest.mark.parametrize(
    ("items", "agrees"),
    [
        ("48 DGW shares and $1,250.00 cash", True),
        ("84 DGW shares and $1,250.00 cash", False),
        ("48 DGW shares and $1,520.00 cash", False),
        ("48 ELM shares", False),
    ],
)
@pytest.mark.parametrize("opening", ["DGW1 options still deliver", "A DGW1 contract delivers"])
def test_what_a_notice_says_that_a_root_still_delivers_is_compared_with_the_ledger(holding, opening, items, agrees):
    ledger = holding(s.MIXED_MERGER)
    text = notice("~ Trading Halt", f"{opening} {items}.", "Adjusted Option Symbol: DGW1")
    assert ingest(ledger, text) == ["recorded"]
    assert ("notice_unchecked" not in warnings(ledger, "DGW1", "2024-07-16")) == agrees


@pytest.mark.parametrize("body", ["Memo #70010 went out by mistake.", "Memo #69000 stands, but #70010 is void."])
def test_a_held_memo_that_names_only_an_earlier_memo_warns_on_the_roots_of_that_memo(holding, body):
    text = notice("Notice to Members", body, heading="")
    assert (read(text).status, read(text).roots) == ("needs_review", ())
    ledger = holding(s.MIXED_MERGER)
    assert "notice_unchecked" not in warnings(ledger, "DGW1", "2024-07-16")
    ingest(ledger, text)
    assert "notice_unchecked" in warnings(ledger, "DGW1", "2024-07-16")


@pytest.mark.parametrize(
    ("cover", "status"),
    [
        ("Please load the new deliverable before Monday, and sign off when done.", "read"),
        ("OCC has withdrawn the memo below.", "needs_review"),
    ],
)
def test_a_covering_mail_holds_a_memo_only_where_it_calls_it_off(cover, status):
    footer = "If you received this message in error, please notify the sender."
    assert read(f"From: ops@example.com\n\nHello. {cover}\n\n{s.MIXED_MERGER}\n{footer}\n").status == status


def test_a_memo_whose_table_is_unread_says_that_its_sentences_are_unchecked():
    reading = read(changed(s.MIXED_MERGER, "$1,250.00 Cash", "a heap of cash", 1))
    assert (reading.status, [each.code for each in reading.warnings]) == ("needs_review", ["prose_unchecked"])


@pytest.mark.parametrize(
    ("words", "explains", "does_not"),
    [
        ("The additional shares will be mailed to holders by the agent.", s.SPLIT, s.MIXED_MERGER),
        ("The cash amount is set, and will not vary with the market.", s.MIXED_MERGER, s.SPLIT),
    ],
    ids=["more shares", "cash"],
)
def test_the_same_words_are_news_only_where_the_terms_do_not_explain_them(words, explains, does_not):
    assert read(before_the_end(explains, words)).problems == ()
    assert unread(before_the_end(does_not, words)) == [words]


@pytest.mark.parametrize(("verb", "status"), [("would", "notice"), ("will", "needs_review")])
def test_what_an_offer_might_lead_to_is_no_change(verb, status):
    body = f"If a buyout comes next, these contracts {verb} call for cash."
    assert read(notice("~ Tender Offer", body)).status == status


def test_only_a_table_or_a_routine_title_vouches_for_unusual_words():
    body = "Settlement remains delayed, as it has been since June."
    assert read(notice("~ Trading Halt", body)).status == "notice"
    assert read(notice("~ Important News", body)).status == "needs_review"
