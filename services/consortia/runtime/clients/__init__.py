"""The gRPC clients that more than one role uses."""
