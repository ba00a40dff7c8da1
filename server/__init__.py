"""The gRPC server, its worker processes and its jobs. Internal: `paretime serve` starts it."""
