from ._regularize import regularize_color

__all__ = ["regularize_color"]
