"""The call that chooses between one of our kernels and scikit-image's own function.

It is compiled so that it has no Python frame. A warning of scikit-image's, which counts frames,
then still names the line of the user's program.
"""


class Unsuited(Exception):
    """The kernels do not take these arguments."""


cdef class Dispatcher:
    """Call `fast`, and `original` if that raises `Unsuited`.

    Both functions have `required` arguments without a default.
    """

    cdef readonly object fast, original
    cdef Py_ssize_t required

    def __init__(self, fast, original, required):
        self.fast, self.original, self.required = fast, original, required

    def __call__(self, *arguments, **options):
        # scikit-image moves the channel axis only of those arrays that it is given by position.
        if len(arguments) >= self.required or options.get("channel_axis") in (None, -1):
            try:
                return self.fast(*arguments, **options)
            except Unsuited:
                pass
        return self.original(*arguments, **options)
