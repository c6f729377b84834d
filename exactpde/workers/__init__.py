"""Running many cases in separate processes, on this machine or on a cluster."""
