"""The engine for files and folders, on which both the command and the studio stand.

It prints nothing. `run.Run` is the entry point for the command, and `review.Review` for the studio.
"""
