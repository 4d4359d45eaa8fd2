"""The connections under every channel, and the gRPC clients that more than one role uses."""
