"""The scheduled run: its config, its inboxes, its steps and its history."""
