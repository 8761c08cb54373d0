from ._colorizing.file import colorize_file
from ._colorizing.frames import colorize_frames
from ._file import correct_file
from ._frames import correct_frames

__all__ = ["colorize_file", "colorize_frames", "correct_file", "correct_frames"]
