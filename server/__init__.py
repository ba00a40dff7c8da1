"""The gRPC service. Internal: its RPCs are the interface."""
