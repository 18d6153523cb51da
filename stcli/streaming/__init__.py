"""The live stream: lines to events, events to facts, facts to updates, and a journal of both."""
