"""How far a score or an infection can get: message reachability, temporal reachability, tracing."""
