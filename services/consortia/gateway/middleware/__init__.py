"""The layers that every request passes before its route: logs, keys and tokens, and limits."""
