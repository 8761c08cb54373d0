from ._file import correct_file
from ._frames import correct_frames

__all__ = ["correct_file", "correct_frames"]
