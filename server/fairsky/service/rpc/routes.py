"""Who may make each call, and what answers it. A call that is not listed here is closed to everyone."""

from fairsky.service.gate import Route
from fairsky.service.rpc import changes, identity, programs, reading, solves, trading, upload
from fairsky_client.v1 import (
    allocation_pb2,
    compression_pb2,
    identity_pb2,
    operations_pb2,
    programs_pb2,
    substitution_pb2,
    trading_pb2,
    weather_pb2,
)

_PROTOS = (
    identity_pb2,
    programs_pb2,
    operations_pb2,
    allocation_pb2,
    substitution_pb2,
    trading_pb2,
    compression_pb2,
    weather_pb2,
)
SERVICES = [service for proto in _PROTOS for service in proto.DESCRIPTOR.services_by_name.values()]

_AUTHORITY, _AIRLINE = {identity_pb2.ROLE_AUTHORITY}, {identity_pb2.ROLE_AIRLINE}
_BOTH = _AUTHORITY | _AIRLINE

ROUTES = {
    "WhoAmI": Route(_BOTH, identity.who_am_i),
    "IssueToken": Route(_AUTHORITY, identity.issue_token),
    "ListTokens": Route(_AUTHORITY, identity.list_tokens),
    "RevokeToken": Route(_AUTHORITY, identity.revoke_token),
    "CreateProgram": Route(_AUTHORITY, upload.create_program),
    "ListPrograms": Route(_BOTH, programs.list_programs),
    "GetProgram": Route(_BOTH, reading.get_program),
    "ListFlights": Route(_BOTH, reading.list_flights),
    "ListSlots": Route(_BOTH, reading.list_slots),
    "ListCapacities": Route(_BOTH, reading.list_capacities),
    "ExportPlan": Route(_AUTHORITY, reading.export_plan),
    "ReviseProgram": Route(_AUTHORITY, solves.start),
    "ListHistory": Route(_BOTH, programs.list_history),
    "WatchProgram": Route(_BOTH, programs.watch_program),
    "DeleteProgram": Route(_AUTHORITY, programs.delete_program),
    "ListPlugins": Route(_BOTH, programs.list_plugins),
    "GetOperation": Route(_AUTHORITY, solves.get_operation),
    "ListOperations": Route(_AUTHORITY, solves.list_operations),
    "WatchOperation": Route(_AUTHORITY, solves.watch_operation),
    "CancelOperation": Route(_AUTHORITY, solves.cancel_operation),
    "PublishResult": Route(_AUTHORITY, solves.publish_result),
    "RationBySchedule": Route(_AUTHORITY, solves.start),
    "Optimize": Route(_AUTHORITY, solves.start),
    "SweepFrontier": Route(_AUTHORITY, solves.start),
    "ControlFlight": Route(_AUTHORITY, changes.control_flight),
    "CancelFlights": Route(_AIRLINE, changes.cancel_flights),
    "ReportEarliest": Route(_AIRLINE, changes.report_earliest),
    "ApplyChanges": Route(_AIRLINE, changes.apply_changes),
    "SwapSlots": Route(_AIRLINE, changes.swap_slots),
    "HoldSlot": Route(_AIRLINE, changes.hold_slot),
    "SetDelayCosts": Route(_AIRLINE, changes.set_delay_costs),
    "OpenRound": Route(_AUTHORITY, trading.open_round),
    "GetRound": Route(_BOTH, trading.get_round),
    "SubmitOffers": Route(_AIRLINE, trading.submit_offers),
    "WithdrawOffers": Route(_AIRLINE, trading.withdraw_offers),
    "ListOffers": Route(_BOTH, trading.list_offers),
    "ClearRound": Route(_AUTHORITY, trading.clear_round),
    "Compress": Route(_AUTHORITY, solves.start),
    "PlanRobust": Route(_AUTHORITY, solves.start),
    "PlanAdaptive": Route(_AUTHORITY, solves.start),
    "Observe": Route(_AUTHORITY, solves.start),
}
