"""The mediation server: every stage behind gRPC, with identity and storage."""
