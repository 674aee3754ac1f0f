"""Create the first tables."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Integer, LargeBinary, Text
from sqlalchemy import PrimaryKeyConstraint as Key

revision = "0001"
down_revision = None

_OWNERS = {"program": "programs.key", "operation": "operations.id"}


def _table(name: str, key: str, /, **kinds: Any) -> Any:
    columns = []
    for column, kind in kinds.items():
        owner = [ForeignKey(_OWNERS[column], ondelete="CASCADE")] if column in _OWNERS else []
        unique = f"{name}.{column}" in ("programs.name", "tokens.digest")
        columns.append(Column(column, kind, *owner, nullable=column == "revoked", unique=unique))
    return op.create_table(name, *columns, Key(*key.split()))


def upgrade() -> None:
    """Create every table and index."""
    _table("programs", "key", key=Text, name=Text, created=Double, revision=BigInteger, sequence=BigInteger)
    _table("revisions", "program number", program=Text, number=BigInteger, sequence=BigInteger, delta=LargeBinary)
    _table("events", "program sequence", program=Text, sequence=BigInteger, body=LargeBinary)
    _table("rounds", "program number", program=Text, number=Integer, state=Integer, deadline=Double, body=LargeBinary)
    _table(
        "offers", "program round airline name", program=Text, round=Integer, airline=Text, name=Text, body=LargeBinary
    )
    _table(
        "operations",
        "id",
        id=Text,
        program=Text,
        created=Double,
        state=Integer,
        round=Integer,
        claim=Text,
        lease=Double,
        stopping=Boolean,
        reruns=Integer,
        request=LargeBinary,
        body=LargeBinary,
    )
    _table(
        "results",
        "operation position",
        operation=Text,
        position=Integer,
        delta=LargeBinary,
        event=LargeBinary,
        extra=LargeBinary,
    )
    _table("tokens", "id", id=Text, digest=Text, airline=Text, created=Double, revoked=Double)
    _table(
        "receipts",
        "caller request_id",
        caller=Text,
        request_id=Text,
        digest=LargeBinary,
        reply=LargeBinary,
        created=Double,
    )
    _table("tallies", "program round airline", program=Text, round=Integer, airline=Text, offers=Integer)
    bells = _table("bells", "topic", topic=Text, rung=BigInteger)
    op.bulk_insert(bells, [{"topic": "events", "rung": 0}, {"topic": "operations", "rung": 0}])
    for table, column in (
        ("rounds", "state"),
        ("operations", "program"),
        ("operations", "state"),
        ("receipts", "created"),
    ):
        op.create_index(f"ix_{table}_{column}", table, [column])
