"""The tables. Any change here needs a migration. Times are seconds since 1970."""

from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Integer, LargeBinary, MetaData, Table, Text

metadata = MetaData()


def _program(*, primary_key: bool = True) -> Column[str]:
    owner = ForeignKey("programs.key", ondelete="CASCADE")
    return Column("program", Text, owner, primary_key=primary_key, nullable=False, index=not primary_key)


programs = Table(
    "programs",
    metadata,
    Column("key", Text, primary_key=True),  # never used again, unlike the name
    Column("name", Text, nullable=False, unique=True),
    Column("created", Double, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("sequence", BigInteger, nullable=False),
)
revisions = Table(
    "revisions",
    metadata,
    _program(),
    Column("number", BigInteger, primary_key=True),
    Column("sequence", BigInteger, nullable=False),
    Column("delta", LargeBinary, nullable=False),
)
events = Table(
    "events",
    metadata,
    _program(),
    Column("sequence", BigInteger, primary_key=True),
    Column("body", LargeBinary, nullable=False),
)
rounds = Table(
    "rounds",
    metadata,
    _program(),
    Column("number", Integer, primary_key=True),
    Column("state", Integer, nullable=False, index=True),
    Column("deadline", Double, nullable=False),
    Column("body", LargeBinary, nullable=False),
)
offers = Table(
    "offers",
    metadata,
    _program(),
    Column("round", Integer, primary_key=True),
    Column("airline", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("body", LargeBinary, nullable=False),
)
tallies = Table(  # so that an offer costs the same however many its airline has made
    "tallies",
    metadata,
    _program(),
    Column("round", Integer, primary_key=True),
    Column("airline", Text, primary_key=True),
    Column("offers", Integer, nullable=False),
)
operations = Table(
    "operations",
    metadata,
    Column("id", Text, primary_key=True),
    _program(primary_key=False),
    Column("created", Double, nullable=False),
    Column("state", Integer, nullable=False, index=True),
    Column("round", Integer, nullable=False),
    Column("claim", Text, nullable=False),  # changes with each start, so that only the latest run may finish
    Column("lease", Double, nullable=False),
    Column("stopping", Boolean, nullable=False),
    Column("reruns", Integer, nullable=False),
    Column("request", LargeBinary, nullable=False),
    Column("body", LargeBinary, nullable=False),
)
results = Table(
    "results",
    metadata,
    Column("operation", Text, ForeignKey("operations.id", ondelete="CASCADE"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("delta", LargeBinary, nullable=False),
    Column("event", LargeBinary, nullable=False),
    Column("extra", LargeBinary, nullable=False),
)
tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("airline", Text, nullable=False),
    Column("created", Double, nullable=False),
    Column("revoked", Double),
)
receipts = Table(
    "receipts",
    metadata,
    Column("caller", Text, primary_key=True),
    Column("request_id", Text, primary_key=True),
    Column("digest", LargeBinary, nullable=False),
    Column("reply", LargeBinary, nullable=False),
    Column("created", Double, nullable=False, index=True),
)
bells = Table(
    "bells",
    metadata,
    Column("topic", Text, primary_key=True),
    Column("rung", BigInteger, nullable=False),
)
