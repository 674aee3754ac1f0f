"""Rounds and offers. An airline learns nothing of a rival's offers, not even how many there are."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from grpc import StatusCode

from fairsky.domain.day.change import OwnershipError
from fairsky.domain.day.flight import name_fault
from fairsky.domain.errors import Fault, InputError
from fairsky.domain.plan.offer import Offer, listed_faults
from fairsky.domain.plan.plan import Plan
from fairsky.service.call import Call
from fairsky.service.convert import offer_message, read_offer
from fairsky.service.errors import RefusalError, blaming, invalid
from fairsky.service.fields import read_each, read_time, timestamp
from fairsky.service.quotas import exhausted
from fairsky.service.rpc.paging import Page
from fairsky.service.rpc.solves import check_options, check_room, check_time_limit
from fairsky.service.solving import lifecycle
from fairsky.service.solving.clearing import trading
from fairsky.service.storage import programs, rounds
from fairsky.service.storage.programs import Head
from fairsky.service.storage.session import Reader, Transaction
from fairsky_client.v1 import trading_pb2 as pb

_LONGEST_ROUND_SECONDS = 366 * 86_400


def open_round(call: Call, request: pb.OpenRoundRequest) -> pb.OpenRoundResponse:
    """Open a round."""
    call.planned(head := call.program(request.program))
    trading(request.rules)
    with blaming("rules"):
        check_time_limit(call, request.rules)
    relative = request.HasField("duration")
    seconds = (
        request.duration.ToNanoseconds() / 1e9 if relative else read_time(request, "deadline").timestamp() - time.time()
    )
    if not 0 < seconds <= _LONGEST_ROUND_SECONDS:
        raise invalid("duration" if relative else "deadline", "a round must end in the future, and within a year")

    def begin(transaction: Transaction) -> pb.OpenRoundResponse:
        revision, last = programs.latest(transaction, head.key).revision, rounds.last(transaction, head.key)
        if last and last.state == pb.ROUND_STATE_OPEN:
            raise RefusalError(StatusCode.FAILED_PRECONDITION, f"round {last.number} is still open", "program")
        deadline = timestamp(time.time() + seconds) if relative else request.deadline
        new = pb.Round(
            number=last.number + 1 if last else 1, state=pb.ROUND_STATE_OPEN, deadline=deadline, rules=request.rules
        )
        rounds.save(transaction, head.key, new)
        return pb.OpenRoundResponse(round=new, revision=revision)

    return call.write(begin)


def get_round(call: Call, request: pb.GetRoundRequest) -> pb.GetRoundResponse:
    """A round, as the caller may see it."""
    head = call.program(request.program)
    found = rounds.numbered(call.database, head.key, request.round)
    found.offers = rounds.count(call.database, head.key, found.number, call.airline)
    if call.airline:
        own = [account for account in found.accounts if account.airline == call.airline]
        found.ClearField("operation")
        found.ClearField("accounts")
        found.accounts.extend(own)
    return pb.GetRoundResponse(round=found, revision=max(head.revision, found.cleared_revision))


def submit_offers(call: Call, request: pb.SubmitOffersRequest) -> pb.SubmitOffersResponse:
    """Seal offers into a round. They are refused only on a plan that is known to be the latest."""
    known = call.database.bells.memo(("named", request.program), partial(call.program, request.program))
    try:
        return _submit(call, request, known)
    except (InputError, RefusalError):
        if (head := call.program(request.program)) == known:
            raise
        return _submit(call, request, head)


def _submit(call: Call, request: pb.SubmitOffersRequest, head: Head) -> pb.SubmitOffersResponse:
    snapshot, limits = call.planned(head), call.mediator.limits

    def admit(reader: Reader, names: Sequence[str]) -> int:
        number, count, taken = rounds.taking_offers(reader, head.key, request.round, call.airline, names)
        if count + len(names) > limits.offers_per_airline:
            raise exhausted("too many offers in the round", "offers_per_airline", limits, "offers")
        if taken:
            raise RefusalError(
                StatusCode.ALREADY_EXISTS, f"you already have an offer {min(taken)} in the round", "offers"
            )
        return number

    if len(request.offers) > limits.offers_per_airline:
        raise exhausted("too many offers in the round", "offers_per_airline", limits, "offers")
    offers = [offer_message(offer) for offer in _checked(request, call.airline, snapshot.plan)]
    names = [offer.name for offer in offers]
    if request.validate_only:
        return pb.SubmitOffersResponse(round=admit(call.database, names), revision=snapshot.revision)

    def submit(transaction: Transaction) -> pb.SubmitOffersResponse:
        number = admit(transaction, names)
        rounds.add(transaction, head.key, number, call.airline, offers)
        return pb.SubmitOffersResponse(round=number, revision=snapshot.revision)

    return call.write(submit)


def _checked(request: pb.SubmitOffersRequest, airline: str, plan: Plan) -> list[Offer]:
    if not request.offers:
        raise invalid("offers", "must hold at least one offer")
    offers = read_each(request.offers, read_offer, "offers")
    if strangers := [at for at, offer in enumerate(offers) if offer.airline not in ("", airline)]:
        raise OwnershipError(
            *(Fault(f"the token is that of {airline}", field=f"offers[{at}].airline") for at in strangers)
        )
    offers = [replace(offer, airline=airline) for offer in offers]
    faults = [
        (at, Fault(cause, field="offer")) for at, o in enumerate(offers) if o.name and (cause := name_fault(o.name))
    ]
    if faults := sorted([*faults, *listed_faults(plan, offers)], key=lambda found: found[0]):
        flights = (plan.scenario.by_name.get(name) for offer in offers for name in (offer.down_flight, offer.up_flight))
        kind = OwnershipError if any(flight and flight.airline != airline for flight in flights) else InputError
        raise kind(
            *(Fault(f.cause, field=f"offers[{at}].{'name' if f.field == 'offer' else f.field}") for at, f in faults)
        )
    return offers


def withdraw_offers(call: Call, request: pb.WithdrawOffersRequest) -> pb.WithdrawOffersResponse:
    """Take offers back."""
    head, names = call.program(request.program), sorted(set(request.offers))
    if not 1 <= len(names) <= call.mediator.limits.offers_per_airline or any(map(name_fault, names)):
        raise invalid("offers", "must hold the names of some of your offers")

    def withdraw(transaction: Transaction) -> pb.WithdrawOffersResponse:
        number, _, taken = rounds.taking_offers(transaction, head.key, request.round, call.airline, names)
        if missing := set(names) - taken:
            raise RefusalError(StatusCode.NOT_FOUND, f"you have no offer {min(missing)} in the round", "offers")
        rounds.withdraw(transaction, head.key, number, call.airline, names)
        return pb.WithdrawOffersResponse(round=number, revision=head.revision)

    return call.write(withdraw)


def list_offers(call: Call, request: pb.ListOffersRequest) -> bytes:
    """A page of the offers that the caller may see. Its token holds the round in the place of a revision."""
    head, page = call.program(request.program), Page.of(request)
    number = rounds.numbered(call.database, head.key, min(page.revision, 2**31 - 1) or request.round).number
    offers = rounds.listed(call.database, head.key, number, call.airline, page.start, page.size + 1)
    entries = (pb.ListOffersResponse(offers=[offer]).SerializeToString() for offer in offers)
    return page.fill(entries, call.reply_type, head.revision, number)


def clear_round(call: Call, request: pb.ClearRoundRequest) -> pb.ClearRoundResponse:
    """Close a round now, and queue its clearing."""
    key = call.program(request.program).key
    check_options(call, request)

    def close(transaction: Transaction) -> pb.ClearRoundResponse:
        head = programs.latest(transaction, key, request.options.base_revision)
        closing = rounds.numbered(transaction, key, request.round)
        if closing.state == pb.ROUND_STATE_CLEARED:
            raise RefusalError(StatusCode.FAILED_PRECONDITION, f"round {closing.number} has cleared", "round")
        check_room(call, transaction)
        task = lifecycle.close_round(transaction, key, closing, request.options)
        return pb.ClearRoundResponse(operation=task.operation, revision=head.revision)

    return call.write(close)
